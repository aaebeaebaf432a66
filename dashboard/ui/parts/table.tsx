import type { ComponentChildren, VNode } from 'preact';

export interface Column<Row> {
  title: ComponentChildren;
  cell: (row: Row, index: number) => ComponentChildren;
  /** `main` takes a share of the width and `fill` all that is spare; `extra` is left out on a narrow screen. */
  look?: 'main' | 'fill' | 'number' | 'tight' | 'actions' | 'extra' | 'number extra';
  sorted?: 'ascending' | 'descending';
}

interface TableProps<Row> {
  label: string;
  /** A `false` stands for a column that is not shown. */
  columns: readonly (Column<Row> | false)[];
  rows: readonly Row[];
  keyOf: (row: Row, index: number) => string | number;
  empty?: VNode;
  /** On a narrow screen, each row's cells flow onto several lines. */
  wraps?: boolean;
}

export function Table<Row>({ label, columns, rows, keyOf, empty, wraps }: TableProps<Row>): VNode {
  if (rows.length === 0 && empty) return empty;
  const shown = columns.filter((column) => column !== false);
  return (
    <div class={wraps ? 'table wraps' : 'table'}>
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map(({ title, look, sorted }, index) => (
              <th key={index} scope="col" class={look} aria-sort={sorted}>
                {look === 'actions' ? <span class="unseen">{title}</span> : title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, position) => (
            <tr key={keyOf(row, position)}>
              {shown.map(({ title, cell, look }, index) => (
                <td key={index} class={look} data-title={look === 'number' ? title : undefined}>
                  {cell(row, position)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
