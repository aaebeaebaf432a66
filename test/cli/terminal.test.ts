import fc from 'fast-check';
import { toJson } from '../../cli/terminal/json';
import { Output } from '../../cli/terminal/output';
import { table } from '../../cli/terminal/table';
import { printable, renderLine, styled } from '../../cli/terminal/text';
import { elapsed } from '../../cli/views/format';

test('no control character is printed raw, and JSON keeps its meaning', () => {
  const character = fc.oneof(fc.nat(0xa0), fc.integer({ min: 0x2028, max: 0x2069 }), fc.nat(0xffff));
  fc.assert(
    fc.property(fc.array(character), (codes) => {
      const text = String.fromCharCode(...codes);
      expect(renderLine([text, styled('red', text)], false)).not.toMatch(/[\p{Cc}\p{Cs}\u202A-\u202E]/u);
      expect(JSON.parse(printable(toJson(text)))).toBe(text);
    }),
    { seed: 7, numRuns: 500 },
  );
});

test('values that JSON lacks are printed, not dropped', () => {
  const value = [new Date(0), 10n ** 20n, new Map([['a', new Set([1n])]]), Buffer.from('hi'), NaN];
  expect(toJson(value)).toBe(
    '["1970-01-01T00:00:00.000Z","100000000000000000000",[["a",["1"]]],"aGk=","NaN"]',
  );
});

describe('a table', () => {
  const rows = [
    { id: 'first-long-identifier', note: '東京 and a long note after it', count: 1200 },
    { id: 'b', note: 'two\nlines', count: 3 },
  ];
  const draw = (width: number) =>
    table(
      rows,
      [
        { title: 'id', cell: (row) => row.id },
        { title: 'unused', cell: () => undefined },
        { title: 'note', cell: (row) => row.note, shrink: true },
        { title: 'count', cell: (row) => row.count, alignRight: true, expendable: true },
      ],
      width,
    ).map((line) => renderLine(line, false));

  test('lines up wide characters and escapes, and leaves out an empty column', () => {
    expect(draw(Infinity)).toEqual([
      'ID                     NOTE                           COUNT',
      'first-long-identifier  東京 and a long note after it  1,200',
      'b                      two\\nlines                         3',
    ]);
  });

  test('fits a narrow terminal without cutting an id', () => {
    expect(draw(44)[1]).toBe('first-long-identifier  東京 and a lo…  1,200');
    expect(draw(40)[1]).toBe('first-long-identifier  東京 and a long …');
  });
});

test.each([
  [0, '0ms'],
  [999.6, '1.0s'],
  [59_960, '1m 0s'],
  [3_725_000, '1h 2m'],
  [90_000_000, '1d 1h'],
])('%d ms read as %s', (milliseconds, text) => {
  expect(elapsed(milliseconds)).toBe(text);
});

test.each([
  [true, [`\r\x1b[2K${'█'.repeat(6)}${'░'.repeat(18)}  25%  1/4 row…`, '\r\x1b[2K', 'done\n']],
  [false, ['done\n']],
])('a progress bar fits its line and gives way to text, where isTTY is %s', (isTTY, expected) => {
  const written: string[] = [];
  const stderr = { isTTY, columns: 40, hasColors: () => false, write: (text: string) => written.push(text) };
  jest.replaceProperty(process, 'env', { TERM: 'xterm' });
  jest.spyOn(process, 'stderr', 'get').mockReturnValue(stderr as never);
  const out = new Output(false);
  out.progress('rows submitted', 1, 4);
  out.note('done');
  jest.restoreAllMocks();
  expect(written).toEqual(expected);
});
