import type { VNode } from 'preact';
import { messageOf, path, send } from '../../api';
import { Button } from '../../parts/button';
import { Dialog, openDialog } from '../../parts/dialog';
import { Card, Page } from '../../parts/layout';
import { Loaded, Notice } from '../../parts/states';
import { Table } from '../../parts/table';
import { toast } from '../../parts/toasts';
import { Badge } from '../../parts/values';
import { ordersAfterMove } from '../../reorder';
import { useResource } from '../../resource';
import { useIsAdmin } from '../../session';
import type { Triggers } from '../../types';

type TableTriggers = Triggers['tables'][number];
type Trigger = TableTriggers['triggers'][number];

const REFRESH_MS = 10_000;

const change = (name: string, changes: object): Promise<void> =>
  send('POST', path`records/triggers/${name}`, changes);

export function TriggersPage(): VNode {
  const overview = useResource<Triggers>('records/triggers', REFRESH_MS);
  return (
    <Page
      title="Triggers"
      about="Each table's triggers, in the order in which they run"
      actions={overview.data && <TableSwitch table="*" enabled={overview.data.enabled} />}
    >
      <Loaded from={overview}>
        {({ enabled, tables }) => (
          <>
            {!enabled && <Notice tone="warn">All triggers are off, whatever their own switches say.</Notice>}
            {tables.map((table) => (
              <TriggerCard key={table.table} {...table} />
            ))}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Switch({
  label,
  on,
  onFlip,
}: {
  label: string;
  on: boolean;
  onFlip: () => Promise<void> | void;
}): VNode {
  return (
    <input
      type="checkbox"
      role="switch"
      aria-label={label}
      checked={on}
      disabled={!useIsAdmin()}
      onClick={(event) => {
        // It shows what is stored, so it moves only once the server has taken the change.
        event.preventDefault();
        Promise.resolve(onFlip()).catch((error: unknown) => toast(messageOf(error), 'bad'));
      }}
    />
  );
}

function TableSwitch({ table, enabled }: { table: string; enabled: boolean }): VNode {
  const subject = table === '*' ? 'all tables' : table;
  const flip = (): Promise<void> =>
    send('PUT', path`records/tables/${table}/triggers`, { enabled: !enabled });
  const confirm = (
    <Dialog title={`Switch off the triggers of ${subject}?`} submit="Switch off" danger onSubmit={flip}>
      <p>Writes will pass without their defaults, checks and follow-up units.</p>
    </Dialog>
  );
  return (
    <label class="checkbox muted">
      {table === '*' ? 'All tables' : 'Whole table'}
      <Switch
        label={`Triggers of ${subject}`}
        on={enabled}
        onFlip={enabled ? () => openDialog(confirm) : flip}
      />
    </label>
  );
}

function TriggerCard({ table, enabled, triggers }: TableTriggers): VNode {
  async function move(from: number, to: number): Promise<void> {
    for (const { name, order } of ordersAfterMove(triggers, from, to)) await change(name, { order });
  }
  const actions = (trigger: Trigger, index: number): VNode => (
    <div class="row switches">
      {isChanged(trigger) && (
        <Button
          look="quiet"
          label={`Reset ${trigger.name}`}
          onClick={() => change(trigger.name, { order: null, active: null })}
        >
          Reset
        </Button>
      )}
      <Button
        look="quiet"
        icon="up"
        label={`Run ${trigger.name} earlier`}
        disabled={index === 0}
        onClick={() => move(index, index - 1)}
      />
      <Button
        look="quiet"
        icon="down"
        label={`Run ${trigger.name} later`}
        disabled={index === triggers.length - 1}
        onClick={() => move(index, index + 1)}
      />
    </div>
  );
  return (
    <Card title={table} actions={<TableSwitch table={table} enabled={enabled} />}>
      <Table
        label={`Triggers of ${table}`}
        rows={triggers}
        keyOf={({ name }) => name}
        empty={<p class="card-body muted">No triggers.</p>}
        columns={[
          {
            title: 'On',
            look: 'tight',
            cell: ({ name, active }) => (
              <Switch label={name} on={active} onFlip={() => change(name, { active: !active })} />
            ),
          },
          { title: 'Trigger', look: 'fill', cell: (trigger) => <TriggerName trigger={trigger} /> },
          { title: 'Order', look: 'number', cell: ({ order }) => order },
          useIsAdmin() && { title: 'Actions', look: 'actions', cell: actions },
        ]}
      />
    </Card>
  );
}

function isChanged({ order, active, declared }: Trigger): boolean {
  return order !== declared.order || active !== declared.active;
}

function TriggerName({ trigger }: { trigger: Trigger }): VNode {
  const { name, on, enqueue, capture, onError } = trigger;
  const notes = [
    on.map((event) => event.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)).join(', '),
    enqueue && `starts ${enqueue} after the commit`,
    capture && "catches other programs' writes",
    onError === 'log' && 'errors are only logged',
  ];
  return (
    <>
      <div class="row">
        <span class="strong clip">{name}</span>
        {isChanged(trigger) && <Badge tone="scheduled">Changed</Badge>}
      </div>
      <small class="clip">{notes.filter(Boolean).join(' · ')}</small>
    </>
  );
}
