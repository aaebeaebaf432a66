import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { isFinal, PENDING_STATUSES } from '../../../src/status';
import { request, send } from '../api';
import { capitalise, formatNumber, plural } from '../format';
import { Button } from '../parts/button';
import { Dialog, openDialog } from '../parts/dialog';
import { toast } from '../parts/toasts';
import { withQuery } from '../router';
import type { BulkReport, Status, Unit } from '../types';

export type Filter = Partial<
  Record<'handler' | 'namePrefix' | 'correlationId' | 'parentId' | 'since' | 'until', string>
> & {
  status?: Status[];
};

type Action = 'rerun' | 'cancel';

/** What was confirmed. */
interface Plan {
  action: Action;
  count: number;
  statuses: Status[];
  body: object;
}

const EFFECTS = {
  rerun: 'Each runs again with the same input, and repeats whatever its handler does.',
  cancel: 'Running attempts are told to stop, and no new ones start. Finalizers still run.',
};

const suits = (action: Action, status: Status): boolean => isFinal(status) === (action === 'rerun');

/** Acts on the selection, or where there is none on all that the filter matches. */
export function BulkActions({
  filter,
  selected,
  onDone,
}: {
  filter: Filter;
  selected: Unit[];
  onDone: () => void;
}): VNode {
  function statusesFor(action: Action): Status[] {
    const unfiltered: readonly Status[] = action === 'rerun' ? ['failed'] : PENDING_STATUSES;
    const candidates =
      selected.length > 0 ? selected.map((unit) => unit.status) : (filter.status ?? unfiltered);
    return [...new Set(candidates)].filter((status) => suits(action, status));
  }

  async function plan(action: Action): Promise<Plan> {
    const statuses = statusesFor(action);
    if (selected.length > 0) {
      const ids = selected.filter((unit) => suits(action, unit.status)).map((unit) => unit.id);
      return {
        action,
        statuses,
        count: ids.length,
        body: action === 'rerun' ? { ids, ifStatus: statuses } : { ids },
      };
    }
    // Units that arrive after the count are no part of what is confirmed.
    const { count, asOf } = await request<{ count: number; asOf: string }>(
      'GET',
      withQuery('count', { ...filter, status: statuses }),
    );
    const until = filter.until && Date.parse(filter.until) < Date.parse(asOf) ? filter.until : asOf;
    return { action, statuses, count, body: { filter: { ...filter, status: statuses, until } } };
  }

  return (
    <>
      {selected.length > 0 && <span class="muted">{formatNumber(selected.length)} selected</span>}
      {(['rerun', 'cancel'] as const).map((action) => (
        <Button
          key={action}
          icon={action === 'rerun' ? 'rerun' : 'close'}
          disabled={statusesFor(action).length === 0}
          onClick={async () => openDialog(<BulkDialog {...await plan(action)} onDone={onDone} />)}
        >
          {capitalise(action)}{' '}
          {selected.length > 0
            ? 'selected'
            : action === 'rerun' && !filter.status
              ? 'all failed'
              : 'all matching'}
        </Button>
      ))}
    </>
  );
}

function BulkDialog({ action, count, statuses, body, onDone }: Plan & { onDone: () => void }): VNode {
  const [handled, setHandled] = useState<number>();
  const isOpen = useRef(true);
  useEffect(() => () => void (isOpen.current = false), []);

  async function run(): Promise<void> {
    const total: BulkReport = { done: 0, passed: 0, failures: [] };
    do {
      setHandled(total.done + total.passed + total.failures.length);
      const report = await send<BulkReport>('POST', `bulk/${action}`, { ...body, cursor: total.cursor });
      total.done += report.done;
      total.passed += report.passed;
      total.failures.push(...report.failures);
      total.cursor = report.cursor;
    } while (total.cursor !== undefined && isOpen.current);
    onDone();
    toast(summarise(action, total), total.failures.length > 0 ? 'bad' : 'good');
  }

  const kinds = new Intl.ListFormat('en', { type: 'disjunction' }).format(statuses);
  return (
    <Dialog
      title={`${capitalise(action)} ${plural(count, `${kinds} unit`)}?`}
      submit={`${capitalise(action)} ${plural(count, 'unit')}`}
      leave={handled === undefined ? 'Close' : 'Stop'}
      danger={action === 'cancel'}
      disabled={count === 0}
      onSubmit={run}
    >
      <p>{count === 0 ? 'No such unit matches the filter.' : EFFECTS[action]}</p>
      {handled !== undefined && <progress aria-label="Units handled" max={count} value={handled} />}
    </Dialog>
  );
}

function summarise(action: Action, { done, passed, failures: [first, ...more], cursor }: BulkReport): string {
  return [
    `${action === 'rerun' ? 'Reran' : 'Cancelled'} ${plural(done, 'unit')}.`,
    passed > 0 && `Passed over ${formatNumber(passed)} whose status had changed.`,
    first && `${formatNumber(1 + more.length)} failed, such as ${first.id}: ${first.error.message}`,
    cursor !== undefined && 'Stopped before the rest.',
  ]
    .filter(Boolean)
    .join(' ');
}
