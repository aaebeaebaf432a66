import { METRIC, SUBJECT } from '../names';
import { formatNumber, median, type PartResult } from '../results';
import { SERVER_NAMES } from './tables';

const PANELS = [
  { parts: ['units', 'quick'], metric: METRIC.throughput, title: 'No-op units per second' },
  { parts: ['units', 'quick'], metric: METRIC.roundTrip, title: 'Round trip in ms, lower is better' },
  { parts: ['peers'], metric: METRIC.throughput, title: 'Single jobs per second, beside other systems' },
  { parts: ['batch'], metric: METRIC.items, title: 'Items per second: chunks against single jobs' },
];

const OTHERS: string[] = [
  SUBJECT.handWritten,
  SUBJECT.handWrittenEager,
  SUBJECT.handWrittenChildren,
  SUBJECT.bullmq,
  SUBJECT.bullmqBulk,
  SUBJECT.dbos,
];

const WIDTH = 760;
const MARGIN = 20;
const BAR = { left: 270, width: 410, height: 16 };
const ROW = 24;

/** A panel of bars for each comparison, each on a linear scale from zero. A whisker spans the rounds. */
export function chart(results: PartResult[]): string {
  const shapes: string[] = [];
  let y = 0;
  for (const { parts, metric, title } of PANELS) {
    const candidates = parts.flatMap((part) => results.filter((result) => result.part === part));
    const result = candidates.find(({ server }) => server === 'full') ?? candidates[0];
    const figures = result?.figures.filter((figure) => figure.metric === metric) ?? [];
    if (!result || figures.length === 0) continue;

    y += 32;
    shapes.push(
      `<text x="${MARGIN}" y="${y}" font-weight="600">${title} (${SERVER_NAMES[result.server]})</text>`,
    );
    const largest = Math.max(...figures.flatMap(({ samples }) => samples));
    const length = (value: number): number => Math.round((BAR.width * value) / largest);
    for (const { subject, samples } of figures) {
      y += ROW;
      const [low, high] = [BAR.left + length(Math.min(...samples)), BAR.left + length(Math.max(...samples))];
      const fill = OTHERS.includes(subject) ? '#a8b1bd' : '#3b7ddd';
      shapes.push(
        `<text x="${BAR.left - 10}" y="${y}" text-anchor="end">${subject}</text>`,
        `<rect x="${BAR.left}" y="${y - 12}" width="${length(median(samples))}" height="${BAR.height}" fill="${fill}"/>`,
        `<path d="M${low} ${y - 4}H${high}" stroke="#1f2328"/>`,
        `<text x="${high + 8}" y="${y}">${formatNumber(median(samples))}</text>`,
      );
    }
    y += 8;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + MARGIN}" width="${WIDTH}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">`,
    '<title>Throughput and round trip of execution-units beside other systems</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...shapes,
    '</svg>\n',
  ].join('\n');
}
