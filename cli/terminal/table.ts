import { figure, type Line, shorten, type Span, styled, widthOf } from './text';

export interface Column<Row> {
  title: string;
  cell(row: Row): Span | number | undefined;
  alignRight?: boolean;
  /** May be cut to fit the terminal. Leave it off what people copy, such as ids. */
  shrink?: boolean;
  /** Left out of a terminal that is too narrow even so, from the right. */
  expendable?: boolean;
}

const GAP = 2;
const NARROWEST = 12;

/** A column that is empty in every row is left out. */
export function table<Row>(rows: readonly Row[], columns: readonly Column<Row>[], maxWidth: number): Line[] {
  const filled = columns
    .map((column) => ({ ...column, cells: rows.map((row) => toSpan(column.cell(row))) }))
    .filter(({ cells }) => cells.some((cell) => cell !== ''))
    .map((column) => {
      const cells = [styled('dim', column.title.toUpperCase()), ...column.cells];
      return { ...column, cells, width: cells.reduce((widest, cell) => Math.max(widest, widthOf(cell)), 0) };
    });

  const excessAt = (measure: (column: (typeof filled)[number]) => number): number =>
    filled.reduce((sum, column) => sum + measure(column) + GAP, -GAP) - maxWidth;
  for (const column of filled.filter(({ expendable }) => expendable).reverse()) {
    const isTooWide = excessAt(({ width, shrink }) => (shrink ? Math.min(width, NARROWEST) : width)) > 0;
    if (isTooWide) filled.splice(filled.indexOf(column), 1);
  }
  let excess = excessAt(({ width }) => width);
  for (const column of filled.filter(({ shrink }) => shrink).sort((a, b) => b.width - a.width)) {
    const cut = Math.max(0, Math.min(excess, column.width - NARROWEST));
    column.width -= cut;
    excess -= cut;
  }

  return Array.from({ length: rows.length + 1 }, (_, index) => {
    const spans = filled.flatMap(({ cells, width, alignRight }) => {
      const cell = shorten(cells[index] ?? '', width);
      const padding = ' '.repeat(width - widthOf(cell));
      return [...(alignRight ? [padding, cell] : [cell, padding]), ' '.repeat(GAP)];
    });
    return spans.slice(0, spans.findLastIndex((span) => typeof span !== 'string' || span.trim() !== '') + 1);
  });
}

function toSpan(cell: Span | number | undefined): Span {
  return typeof cell === 'number' ? figure(cell) : (cell ?? '');
}

/** Labels beside their values. An absent value is left out; an array is a value of several lines. */
export function fields(values: Record<string, Span | number | readonly Span[] | undefined>): Line[] {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  const width = Math.max(...given.map(([label]) => label.length)) + GAP;
  return given.flatMap(([label, value]) =>
    [value]
      .flat()
      .map((line, index) => [styled('dim', (index === 0 ? label : '').padEnd(width)), toSpan(line)]),
  );
}
