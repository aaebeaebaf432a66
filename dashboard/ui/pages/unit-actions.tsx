import type { VNode } from 'preact';
import { isFinal } from '../../../src/status';
import { path, send } from '../api';
import { toLocalInput } from '../format';
import { Button } from '../parts/button';
import { Dialog, openDialog } from '../parts/dialog';
import { CodeInput, Input } from '../parts/form';
import type { UnitDetails } from '../types';

export function UnitActions({ unit }: { unit: UnitDetails }): VNode {
  const act = (action: string, body?: object): Promise<void> =>
    send('POST', path`units/${unit.id}/${action}`, body);

  if (isFinal(unit.status)) {
    const rerun = (): Promise<void> => act('rerun', { ifStatus: [unit.status] });
    const confirm = (): void =>
      openDialog(
        <Dialog title="Rerun a unit that succeeded?" submit="Rerun" done="Running again." onSubmit={rerun}>
          <p>Its handler will do its work a second time, with a new idempotency key.</p>
        </Dialog>,
      );
    return unit.status === 'succeeded' ? (
      <Button icon="rerun" onClick={confirm}>
        Rerun
      </Button>
    ) : (
      <Button look="primary" icon="rerun" done="Running again." onClick={rerun}>
        Rerun
      </Button>
    );
  }

  const release = (
    <Dialog
      title="Release this unit?"
      submit="Release"
      done="Released."
      onSubmit={(form) => act('release', { input: form.json('input', 'The input') })}
    >
      <CodeInput
        label="More input"
        name="input"
        rows={4}
        hint="Optional JSON. Its keys are merged over the unit's input."
      />
    </Dialog>
  );
  const reschedule = (
    <Dialog
      title="Reschedule this unit"
      submit="Reschedule"
      done="Rescheduled."
      onSubmit={(form) => act('reschedule', { when: form.instant('when') })}
    >
      <Input
        label="Next attempt"
        name="when"
        type="datetime-local"
        required
        defaultValue={toLocalInput(unit.skipUntil ?? Date.now())}
        hint="In your time zone. A time in the past starts it now."
      />
    </Dialog>
  );
  const cancel = (
    <Dialog
      title="Cancel this unit?"
      submit="Cancel the unit"
      danger
      done="Asked the unit to stop."
      onSubmit={() => act('cancel')}
    >
      <p>A running attempt is told to stop, and no new one starts. Its finalizer still runs.</p>
    </Dialog>
  );
  return (
    <>
      <Button icon="clock" onClick={() => openDialog(reschedule)}>
        Reschedule
      </Button>
      <Button icon="close" onClick={() => openDialog(cancel)}>
        Cancel
      </Button>
      {unit.status === 'held' ? (
        <Button look="primary" icon="run" onClick={() => openDialog(release)}>
          Release
        </Button>
      ) : (
        <Button icon="pause" done="On hold." onClick={() => act('hold')}>
          Hold
        </Button>
      )}
    </>
  );
}
