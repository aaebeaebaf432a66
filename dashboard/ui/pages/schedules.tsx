import type { VNode } from 'preact';
import { path, send } from '../api';
import { formatMoment } from '../format';
import { Button } from '../parts/button';
import { Dialog, openDialog } from '../parts/dialog';
import { Card, Facts, Page } from '../parts/layout';
import { Empty, Loaded } from '../parts/states';
import { Badge, StatusBadge, Time } from '../parts/values';
import { useResource } from '../resource';
import { go, href, unitHref } from '../router';
import { useIsAdmin } from '../session';
import type { Handle, Schedule } from '../types';

const REFRESH_MS = 10_000;

export function SchedulesPage(): VNode {
  const list = useResource<{ schedules: Schedule[] }>('schedules', REFRESH_MS);
  return (
    <Page title="Schedules" about="Times are shown in your time zone">
      <Loaded from={list}>
        {({ schedules }) =>
          schedules.length === 0 ? (
            <Card>
              <Empty icon="clock" title="No schedules yet">
                Declare one with <code>client.schedules.upsert</code>, and it appears here.
              </Empty>
            </Card>
          ) : (
            schedules.map((schedule) => <ScheduleCard key={schedule.name} schedule={schedule} />)
          )
        }
      </Loaded>
    </Page>
  );
}

function ScheduleCard({ schedule }: { schedule: Schedule }): VNode {
  const { name, target, cron, every, paused, nextRuns, lastRuns } = schedule;
  return (
    <Card
      padded
      title={name}
      actions={
        <>
          {paused && <Badge tone="held">Paused</Badge>}
          {useIsAdmin() && <ScheduleActions schedule={schedule} />}
        </>
      }
    >
      <div class="thirds">
        <Facts
          facts={{
            Runs: <a href={href('units', { handler: target })}>{target}</a>,
            When: cron ? <code>{cron}</code> : `Every ${every ?? ''}`,
            'Time zone': cron && schedule.timeZone,
            'On overlap': schedule.overlap,
            'Catch-up': schedule.catchUp,
          }}
        />
        <div class="runs">
          <h3>Next runs</h3>
          {nextRuns.map((at) => (
            <div key={at}>
              {formatMoment(at)}
              <span class="muted">
                <Time at={at} />
              </span>
            </div>
          ))}
          {nextRuns.length === 0 && (
            <p class="muted">{paused ? 'None while it is paused.' : 'None is left.'}</p>
          )}
        </div>
        <div class="runs">
          <h3>Last runs</h3>
          {lastRuns.map(({ id, status, createdAt }) => (
            <a key={id} class="plain" href={unitHref(id)}>
              <StatusBadge status={status} />
              <span class="muted">
                <Time at={createdAt} />
              </span>
            </a>
          ))}
          {lastRuns.length === 0 && <p class="muted">None yet.</p>}
        </div>
      </div>
    </Card>
  );
}

function ScheduleActions({ schedule: { name, target, paused } }: { schedule: Schedule }): VNode {
  const verb = paused ? 'Resume' : 'Pause';
  const runNow = (
    <Dialog
      title={`Run ${name} now?`}
      submit="Run now"
      done="Started."
      onSubmit={async () => go(unitHref((await send<Handle>('POST', path`schedules/${name}/trigger`)).id))}
    >
      <p>This starts one unit of {target}, even if another is under way.</p>
    </Dialog>
  );
  return (
    <>
      <Button
        label={`${verb} ${name}`}
        done={`${verb}d ${name}.`}
        onClick={() => send('POST', path`schedules/${name}/${verb.toLowerCase()}`)}
      >
        {verb}
      </Button>
      <Button icon="run" label={`Run now: ${name}`} onClick={() => openDialog(runNow)}>
        Run now
      </Button>
    </>
  );
}
