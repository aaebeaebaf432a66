import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { UNIT_STATUSES } from '../../../src/status';
import { capitalise, formatSpan, plural, shortName, toLocalInput } from '../format';
import { FilterInput, Select } from '../parts/form';
import { Card, Page } from '../parts/layout';
import { Pager } from '../parts/pager';
import { Empty, Loaded } from '../parts/states';
import { Table } from '../parts/table';
import { StatusBadge, Time, UnitLink } from '../parts/values';
import { useResource } from '../resource';
import { correlationHref, go, href, hrefWith, type Query, usePlace, withQuery } from '../router';
import { useIsAdmin } from '../session';
import type { Handlers, Unit, UnitPage } from '../types';
import { BulkActions, type Filter } from './bulk';

const REFRESH_MS = 5000;
const TEXT_FILTERS = ['handler', 'namePrefix', 'correlationId', 'parentId', 'since', 'until'] as const;

function readFilter(query: URLSearchParams): Filter {
  const status = UNIT_STATUSES.filter((known) => query.getAll('status').includes(known));
  const texts = TEXT_FILTERS.flatMap((name) => (query.get(name) ? [[name, query.get(name)]] : []));
  return { ...(Object.fromEntries(texts) as Filter), ...(status.length > 0 && { status }) };
}

export function UnitsPage(): VNode {
  const { query } = usePlace();
  const filter = readFilter(query);
  const listPath = withQuery('units', { ...filter, cursor: query.get('cursor') ?? undefined });
  // The selection holds whole units, since a refresh may take one off the page.
  const [selected, setSelected] = useState<Unit[]>([]);
  useEffect(() => setSelected([]), [listPath]);
  const page = useResource<UnitPage>(listPath, REFRESH_MS);
  const count = useResource<{ count: number }>(withQuery('count', { ...filter }), REFRESH_MS).data?.count;
  const isFiltered = Object.keys(filter).length > 0;

  return (
    <Page
      title="Units"
      about="Unfinished ones first, then the latest to finish"
      actions={
        useIsAdmin() && <BulkActions filter={filter} selected={selected} onDone={() => setSelected([])} />
      }
    >
      <Filters filter={filter} isFiltered={isFiltered} />
      <Card>
        <Loaded from={page}>
          {({ units, cursor }) => (
            <>
              <UnitTable units={units} selected={selected} onSelect={setSelected} isFiltered={isFiltered} />
              <Pager next={cursor}>{count !== undefined && plural(count, 'unit')}</Pager>
            </>
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function Filters({ filter, isFiltered }: { filter: Filter; isFiltered: boolean }): VNode {
  const place = usePlace();
  const change = (changes: Query): void => go(hrefWith(place, { ...changes, cursor: undefined }));
  const registered =
    useResource<Handlers>('handlers').data?.handlers.filter(({ kind }) => kind !== 'definition') ?? [];
  const handlers = new Set([
    ...registered.map(({ name }) => name),
    ...(filter.handler ? [filter.handler] : []),
  ]);
  const statuses = filter.status ?? [];
  const text = (label: string, name: 'namePrefix' | 'correlationId' | 'parentId'): VNode => (
    <FilterInput label={label} value={filter[name] ?? ''} onCommit={(value) => change({ [name]: value })} />
  );
  const moment = (label: string, name: 'since' | 'until'): VNode => (
    <FilterInput
      label={label}
      type="datetime-local"
      value={toLocalInput(filter[name] ?? '')}
      onCommit={(value) => change({ [name]: value && new Date(value).toISOString() })}
    />
  );
  return (
    <div class="filters">
      <div class="row" role="group" aria-label="Status">
        {UNIT_STATUSES.map((status) => {
          const isOn = statuses.includes(status);
          const toggled = isOn ? statuses.filter((other) => other !== status) : [...statuses, status];
          return (
            <button
              key={status}
              type="button"
              class={`chip dotted ${status}`}
              aria-pressed={isOn}
              onClick={() => change({ status: toggled })}
            >
              {capitalise(status)}
            </button>
          );
        })}
        {isFiltered && <a href={href('units')}>Clear filters</a>}
      </div>
      <div class="columns">
        <Select
          label="Handler"
          value={filter.handler}
          choices={[['', 'All'], ...[...handlers].map((name) => [name, name] as const)]}
          onChoose={(handler) => change({ handler })}
        />
        {text('Name starts with', 'namePrefix')}
        {text('Correlation id', 'correlationId')}
        {filter.parentId && text('Parent id', 'parentId')}
        {moment('Created from', 'since')}
        {moment('Created before', 'until')}
      </div>
    </div>
  );
}

interface UnitTableProps {
  units: Unit[];
  selected: Unit[];
  onSelect: (units: Unit[]) => void;
  isFiltered: boolean;
}

function UnitTable({ units, selected, onSelect, isFiltered }: UnitTableProps): VNode {
  const isSelected = (unit: Unit): boolean => selected.some(({ id }) => id === unit.id);
  const allSelected = units.every(isSelected);
  const toggle = (unit: Unit): void =>
    onSelect(isSelected(unit) ? selected.filter(({ id }) => id !== unit.id) : [...selected, unit]);
  return (
    <Table
      label="Units"
      rows={units}
      keyOf={(unit) => unit.id}
      empty={
        isFiltered ? (
          <Empty icon="search" title="No unit matches">
            Remove a filter to see more.
          </Empty>
        ) : (
          <Empty icon="units" title="No units yet">
            Submit one from your code, or <a href={href('run')}>run a handler</a> from here.
          </Empty>
        )
      }
      columns={[
        useIsAdmin() && {
          look: 'tight',
          title: (
            <input
              type="checkbox"
              aria-label="Select this page"
              checked={allSelected}
              onChange={() => onSelect(allSelected ? [] : units)}
            />
          ),
          cell: (unit) => (
            <input
              type="checkbox"
              aria-label={`Select ${unit.referenceId ?? unit.name}`}
              checked={isSelected(unit)}
              onChange={() => toggle(unit)}
            />
          ),
        },
        {
          title: 'Unit',
          look: 'fill',
          cell: (unit) => (
            <>
              <UnitLink unit={unit} />
              <small class="clip">
                {[shortName(unit) !== unit.handler && unit.handler, unit.referenceId ?? unit.id]
                  .filter(Boolean)
                  .join(' · ')}
              </small>
            </>
          ),
        },
        { title: 'Status', cell: (unit) => <StatusBadge status={unit.status} /> },
        {
          title: 'Correlation',
          look: 'extra',
          cell: ({ correlationId }) => (
            <a class="mono plain clip short" title={correlationId} href={correlationHref(correlationId)}>
              {correlationId}
            </a>
          ),
        },
        { title: 'Priority', look: 'number extra', cell: (unit) => unit.priority },
        { title: 'Created', look: 'number extra', cell: (unit) => <Time at={unit.createdAt} /> },
        {
          title: 'Took',
          look: 'number extra',
          cell: ({ createdAt, finishedAt }) =>
            finishedAt && formatSpan(Date.parse(finishedAt) - Date.parse(createdAt)),
        },
      ]}
    />
  );
}
