import type { VNode } from 'preact';
import { path } from '../../api';
import { formatCell, plural } from '../../format';
import { Button, Segments } from '../../parts/button';
import { openDialog } from '../../parts/dialog';
import { Checkbox } from '../../parts/form';
import { Icon } from '../../parts/icon';
import { Card, Page } from '../../parts/layout';
import { Pager } from '../../parts/pager';
import { Empty, Loaded } from '../../parts/states';
import { type Column, Table } from '../../parts/table';
import { useResource } from '../../resource';
import { go, href, hrefWith, usePlace, withQuery } from '../../router';
import type { Rows, TableInfo } from '../../types';
import { type Row, RowDialog, RowSearch } from './row';

export function TablesPage(): VNode {
  const list = useResource<{ tables: TableInfo[] }>('records/tables');
  const wanted = usePlace().query.get('table');
  return (
    <Page title="Tables" about="Open a row to evaluate its rules">
      <Loaded from={list}>
        {({ tables }) => {
          const table = tables.find(({ name }) => name === wanted) ?? tables[0];
          if (!table)
            return (
              <Card>
                <Empty icon="table" title="No tables are declared">
                  Name them in the options of <code>createRecords</code>.
                </Empty>
              </Card>
            );
          return <RowBrowser key={table.name} table={table} names={tables.map(({ name }) => name)} />;
        }}
      </Loaded>
    </Page>
  );
}

function RowBrowser({ table, names }: { table: TableInfo; names: string[] }): VNode {
  const place = usePlace();
  const { query } = place;
  const chosen = query.has('fields') ? query.getAll('fields') : table.fields;
  const fields = table.columns
    .map(({ name }) => name)
    .filter((name) => name === table.id || chosen.includes(name));
  const [sort, direction, cursor] = ['sort', 'direction', 'cursor'].map(
    (name) => query.get(name) ?? undefined,
  );
  const page = useResource<Rows>(
    withQuery(path`records/tables/${table.name}/rows`, { fields, sort, direction, cursor }),
  );
  const open = (row: Row): void => openDialog(<RowDialog table={table} row={row} />);

  function column(name: string, rows: Row[]): Column<Row> {
    const sorted = name !== sort ? undefined : direction === 'desc' ? 'descending' : 'ascending';
    const resort = (): void =>
      go(
        hrefWith(place, {
          sort: name,
          direction: sorted === 'ascending' ? 'desc' : 'asc',
          cursor: undefined,
        }),
      );
    return {
      sorted,
      look:
        name === table.id
          ? 'tight'
          : rows.some((row) => typeof row[name] === 'number')
            ? 'number'
            : undefined,
      title: (
        <button type="button" onClick={resort}>
          {name}
          {sorted && <Icon name={sorted === 'ascending' ? 'up' : 'down'} />}
        </button>
      ),
      cell: (row) =>
        row[name] === null ? (
          <span class="faint">null</span>
        ) : (
          <span class="clip cell">{formatCell(row[name])}</span>
        ),
    };
  }
  const openColumn: Column<Row> = {
    title: 'Actions',
    look: 'actions',
    cell: (row) => (
      <Button label={`Open row ${formatCell(row[table.id])}`} onClick={() => open(row)}>
        Open
      </Button>
    ),
  };

  return (
    <>
      <div class="row toolbar">
        <Segments
          label="Table"
          choices={names}
          chosen={table.name}
          onChoose={(name) => go(href('tables', { table: name }))}
        />
        <span class="grow" />
        <RowSearch table={table} onChoose={open} />
        <ColumnMenu
          table={table}
          shown={fields}
          onChange={(shown) => go(hrefWith(place, { fields: shown }))}
        />
      </div>
      <Card>
        <Loaded from={page}>
          {({ rows, cursor: next }) => (
            <>
              <Table
                label={table.name}
                rows={rows}
                keyOf={(row) => formatCell(row[table.id])}
                empty={<Empty icon="table" title="This table has no rows" />}
                columns={[openColumn, ...fields.map((name) => column(name, rows))]}
              />
              <Pager next={next}>{plural(rows.length, 'row')} shown</Pager>
            </>
          )}
        </Loaded>
      </Card>
    </>
  );
}

function ColumnMenu({
  table,
  shown,
  onChange,
}: {
  table: TableInfo;
  shown: string[];
  onChange: (shown: string[]) => void;
}): VNode {
  return (
    <>
      <button type="button" class="button menu-button" popovertarget="columns">
        <Icon name="table" />
        Columns
      </button>
      <div id="columns" class="popup menu" popover="auto">
        {table.columns.map(({ name }) => (
          <Checkbox
            key={name}
            label={name}
            checked={shown.includes(name)}
            disabled={name === table.id}
            onChange={() =>
              onChange(shown.includes(name) ? shown.filter((other) => other !== name) : [...shown, name])
            }
          />
        ))}
      </div>
    </>
  );
}
