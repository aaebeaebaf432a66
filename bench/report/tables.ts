import { formatFigure, type PartResult, type ServerKind } from '../results';
import { verdicts } from '../targets';

export const SERVER_NAMES: Record<ServerKind, string> = {
  full: 'full server',
  embedded: 'embedded server',
  given: 'given server',
};

function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function distinct(values: string[]): string[] {
  return [...new Set(values)];
}

export function machines(results: PartResult[]): string {
  const list = (values: string[]): string => distinct(values).sort().join('; ');
  return `Measured on ${list(results.map(({ date }) => date))}, with servers, workers and clients sharing one machine: ${list(results.map(({ machine }) => machine))}.`;
}

export function targetTable(results: PartResult[]): string {
  const rows = results.flatMap((result) =>
    verdicts(result).map(({ work, baseline, target, measured, outcome }) => [
      work,
      baseline,
      target,
      measured,
      outcome === 'met' ? outcome : `**${outcome}**`,
      `\`${result.part}\`, ${SERVER_NAMES[result.server]}`,
    ]),
  );
  return table(['Work', 'Compared with', 'Target', 'Measured', 'Outcome', 'Part'], rows);
}

export function partSection({ title, size, server, command, figures, failure }: PartResult): string {
  const metrics = distinct(figures.map(({ metric }) => metric));
  const rows = distinct(figures.map(({ subject }) => subject)).map((subject) => [
    subject,
    ...metrics.map((metric) => {
      const figure = figures.find((other) => other.subject === subject && other.metric === metric);
      return figure ? formatFigure(figure) : '';
    }),
  ]);
  return [
    `### ${title}`,
    `${size}, on the ${SERVER_NAMES[server]}: \`${command}\``,
    ...(rows.length > 0 ? [table(['', ...metrics], rows)] : []),
    ...(failure === undefined ? [] : [`**This run failed:** ${failure.replace(/\s+/g, ' ')}`]),
  ].join('\n\n');
}
