import type { VNode } from 'preact';
import { send } from '../../api';
import { formatNumber, plural } from '../../format';
import { Button } from '../../parts/button';
import { Dialog, openDialog } from '../../parts/dialog';
import { Card, Page, Tile } from '../../parts/layout';
import { Empty, Loaded } from '../../parts/states';
import { Time } from '../../parts/values';
import { useResource } from '../../resource';
import { useIsAdmin } from '../../session';
import type { Backlog } from '../../types';

const REFRESH_MS = 5000;

export function OutboxPage(): VNode {
  const backlog = useResource<Backlog>('records/outbox', REFRESH_MS);
  return (
    <Page title="Outbox" about="Committed work that a relay has yet to hand to Temporal">
      <Loaded from={backlog}>
        {({ pending, oldestAt, capturedChanges, bad, badRows }) => (
          <>
            <div class="tiles">
              <Tile
                label="Waiting"
                tone="active"
                value={formatNumber(pending)}
                note="Rows that are not yet units"
              />
              <Tile
                label="Oldest"
                tone="held"
                value={oldestAt ? <Time at={oldestAt} /> : '–'}
                note="If this grows, check the relay"
              />
              <Tile
                label="Captured"
                tone="scheduled"
                value={formatNumber(capturedChanges)}
                note="Row changes yet to be read"
              />
              <Tile label="Failing" tone="failed" value={formatNumber(bad)} note="They block no other row" />
            </div>
            <Card title="Failing rows" about={bad > badRows.length && `The oldest ${badRows.length}`}>
              {bad === 0 ? (
                <Empty icon="check" title="No row is failing" />
              ) : (
                <ol class="entries">
                  {badRows.map((row) => (
                    <BadRow key={row.id} {...row} />
                  ))}
                </ol>
              )}
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function BadRow({ id, handler, createdAt, attempts, error }: Backlog['badRows'][number]): VNode {
  const act = (remedy: string): Promise<void> => send('POST', `records/outbox/${id}/${remedy}`);
  const confirm = (
    <Dialog
      title={`Discard row ${id}?`}
      submit="Discard"
      danger
      done="Discarded."
      onSubmit={() => act('discard')}
    >
      <p>Its unit of {handler} will never run. This cannot be undone.</p>
    </Dialog>
  );
  return (
    <li>
      <div class="row">
        <strong class="clip">{handler}</strong>
        <span class="muted grow">
          Row {id} · {plural(attempts, 'attempt')} · <Time at={createdAt} />
        </span>
        {useIsAdmin() && (
          <div class="row">
            <Button label={`Discard row ${id}`} onClick={() => openDialog(confirm)}>
              Discard
            </Button>
            <Button icon="rerun" label={`Retry row ${id}`} done="It is due now." onClick={() => act('retry')}>
              Retry
            </Button>
          </div>
        )}
      </div>
      <p>{error}</p>
    </li>
  );
}
