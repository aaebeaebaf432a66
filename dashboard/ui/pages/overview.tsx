import type { VNode } from 'preact';
import { formatNumber, formatSpan, plural } from '../format';
import { Card, Page, Tile } from '../parts/layout';
import { Empty, Loaded, Notice } from '../parts/states';
import { type Column, Table } from '../parts/table';
import { Badge, Time } from '../parts/values';
import { useResource } from '../resource';
import { href } from '../router';
import { useIsAdmin } from '../session';
import type { Handler, Handlers, Overview, Status } from '../types';
import { ActivityCard } from './activity';
import { HandlerActions } from './handler-actions';

const REFRESH_MS = 5000;
const WAITING: Status[] = ['scheduled', 'held'];

type Stats = Overview['handlers'][number];

/** A handler may have units and no registration, or the other way round. */
interface Row {
  name: string;
  handler?: Handler;
  stats?: Stats;
}

function total(stats: readonly Stats[], statuses: readonly Status[]): number {
  return stats.flatMap(({ counts }) => statuses.map((status) => counts[status])).reduce((a, b) => a + b, 0);
}

export function OverviewPage(): VNode {
  const overview = useResource<Overview>('overview', REFRESH_MS);
  const registry = useResource<Handlers>('handlers', REFRESH_MS);
  const all = registry.data?.all;
  return (
    <Page
      title="Overview"
      about={
        overview.data ? (
          <>
            Counted <Time at={overview.data.asOf} />
          </>
        ) : (
          'Counting…'
        )
      }
      actions={useIsAdmin() && all && <HandlerActions name="*" switches={all} />}
    >
      {all?.paused && (
        <Notice tone="warn">All handlers are paused. Their units wait, and spend no attempts.</Notice>
      )}
      {all?.disabled && <Notice tone="bad">All handlers are disabled. Their units end as skipped.</Notice>}
      <Tiles stats={overview.data?.handlers} />
      <ActivityCard handlers={registry.data?.handlers ?? []} />
      <Card title="Handlers">
        <Loaded from={overview.error ? overview : { ...registry, data: registry.data && overview.data }}>
          {(data) => <HandlerTable stats={data.handlers} registry={registry.data} />}
        </Loaded>
      </Card>
    </Page>
  );
}

function Tiles({ stats }: { stats: Stats[] | undefined }): VNode {
  const count = (...statuses: Status[]): number => total(stats ?? [], statuses);
  const tile = (label: string, status: Status[], note: string): VNode => (
    <Tile
      label={label}
      tone={status[0] ?? ''}
      to={href('units', { status })}
      value={stats ? formatNumber(count(...status)) : '–'}
      note={stats ? note : '\u00a0'}
    />
  );
  const ended = count('succeeded', 'failed');
  const failing = stats?.filter(({ counts }) => counts.failed > 0).length ?? 0;
  return (
    <div class="tiles">
      {tile(
        'Waiting',
        WAITING,
        `${formatNumber(count('scheduled'))} scheduled, ${formatNumber(count('held'))} held`,
      )}
      {tile('Active', ['active'], 'Queued or running')}
      {tile('Failed', ['failed'], failing === 0 ? 'Nothing to mend' : `In ${plural(failing, 'handler')}`)}
      {tile(
        'Succeeded',
        ['succeeded'],
        ended === 0 ? 'None yet' : `${Math.floor((1000 * count('succeeded')) / ended) / 10}% success rate`,
      )}
    </div>
  );
}

function HandlerTable({ stats, registry }: { stats: Stats[]; registry: Handlers | undefined }): VNode {
  const byName = new Map<string, Row>(
    registry?.handlers.map((handler) => [handler.name, { name: handler.name, handler }]),
  );
  for (const figures of stats)
    byName.set(figures.handler, { ...byName.get(figures.handler), name: figures.handler, stats: figures });
  // A definition's units are counted under its handler.
  const rows = [...byName.values()]
    .filter((row) => row.handler?.kind !== 'definition')
    .sort((a, b) => a.name.localeCompare(b.name));

  const counts = (title: string, status: Status[], look: Column<Row>['look']): Column<Row> => ({
    title,
    look,
    cell(row) {
      const count = total(row.stats ? [row.stats] : [], status);
      if (count === 0) return <span class="faint">0</span>;
      return (
        <a
          class={title === 'Failed' ? 'badge failed' : 'plain'}
          href={href('units', { handler: row.name, status })}
        >
          {formatNumber(count)}
        </a>
      );
    },
  });

  return (
    <Table
      wraps
      label="Handlers"
      rows={rows}
      keyOf={(row) => row.name}
      empty={
        <Empty icon="units" title="No handlers yet">
          Start a worker, and its handlers appear here.
        </Empty>
      }
      columns={[
        { title: 'Handler', look: 'main', cell: (row) => <HandlerName {...row} /> },
        counts('Waiting', WAITING, 'number'),
        counts('Active', ['active'], 'number'),
        counts('Failed', ['failed'], 'number'),
        counts('Succeeded', ['succeeded'], 'number extra'),
        {
          title: 'Median',
          look: 'number extra',
          cell: (row) => row.stats?.durationMs && formatSpan(row.stats.durationMs.p50),
        },
        {
          title: 'p99',
          look: 'number extra',
          cell: (row) => row.stats?.durationMs && formatSpan(row.stats.durationMs.p99),
        },
        useIsAdmin() && {
          title: 'Actions',
          look: 'actions',
          cell: ({ name, handler }) =>
            handler && <HandlerActions name={name} switches={handler} all={registry?.all} />,
        },
      ]}
    />
  );
}

function HandlerName({ name, handler }: Row): VNode {
  return (
    <>
      <div class="row">
        <a class="strong clip" href={href('units', { handler: name })}>
          {name}
        </a>
        {handler && handler.kind !== 'handler' && <Badge tone="">{handler.kind}</Badge>}
        {handler?.paused && <Badge tone="held">Paused</Badge>}
        {handler?.disabled && <Badge tone="failed">Disabled</Badge>}
        {handler?.override && <Badge tone="scheduled">Overridden</Badge>}
        {handler?.served === false && <Badge tone="held">No worker</Badge>}
      </div>
      {handler?.description && <small class="clip extra">{handler.description}</small>}
    </>
  );
}
