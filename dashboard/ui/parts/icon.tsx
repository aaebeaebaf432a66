import type { VNode } from 'preact';

/** Strokes on a grid of 16 by 16. */
const STROKES = {
  overview: 'M2.5 13.5v-4M6.2 13.5v-8M9.8 13.5v-6M13.5 13.5v-11',
  units: 'M2.5 4h.01M2.5 8h.01M2.5 12h.01M5.5 4h8M5.5 8h8M5.5 12h8',
  run: 'M4.5 2.8v10.4L13 8z',
  clock: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 4.8V8l2.2 1.4',
  settings: 'M2 5h6M12 5h2M2 11h2M8 11h6M10 3a2 2 0 1 0 0 4 2 2 0 0 0 0-4M6 9a2 2 0 1 0 0 4 2 2 0 0 0 0-4',
  table: 'M2 3h12v10H2zM2 6.5h12M6.5 6.5V13',
  rules: 'M2 4l1.5 1.5L6 3M2 11l1.5 1.5L6 10M9 4.5h5M9 11.5h5',
  trigger: 'M9 1.8 3.2 9H8l-1 5.2L12.8 7H8z',
  alert: 'M8 2.2 14.3 13.3H1.7zM8 6.5v3M8 11.4v.01',
  outbox: 'M2 9.5v4h12v-4M8 10V2.5M5 5.3l3-3 3 3',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M10.4 10.4 14 14',
  rerun: 'M13.3 9.5A5.5 5.5 0 1 1 12.4 4.7L13.5 6M13.5 2.5V6H10',
  pause: 'M5.5 3v10M10.5 3v10',
  close: 'M4 4l8 8M12 4l-8 8',
  check: 'M3 8.5 6.5 12 13 4.5',
  plus: 'M8 3v10M3 8h10',
  up: 'M8 13V3M4 7l4-4 4 4',
  down: 'M8 3v10M4 9l4 4 4-4',
  tree: 'M2 3.5h6M5.5 8h6M8 12.5h6',
  external: 'M6.5 3H3v10h10V9.5M9.5 2.5h4v4M13.5 2.5l-6 6',
  copy: 'M5.5 5.5h8v8h-8zM10.5 3V2.5h-8v8H3',
  theme: 'M13.5 9.6A5.8 5.8 0 0 1 6.4 2.5a5.8 5.8 0 1 0 7.1 7.1',
  leave: 'M6.5 2.5H3v11h3.5M7 8h7M11 5l3 3-3 3',
};

export type IconName = keyof typeof STROKES;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={STROKES[name]} />
    </svg>
  );
}
