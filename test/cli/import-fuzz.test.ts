import fc from 'fast-check';
import iconv from 'iconv-lite';
import { z } from 'zod';
import { ExecutionUnitsError } from '../../src/errors';
import { quote, read } from './import-support';

const runs = (numRuns: number) => ({ seed: 5, numRuns });

const schema = z.object({ label: z.string(), amount: z.number(), due: z.iso.date() });

const text = fc
  .string({
    unit: fc.oneof(
      fc.constantFrom(...Array.from('",;\t|\n\'\\/{[ ')),
      fc.string({ unit: 'grapheme', maxLength: 1 }),
    ),
  })
  .map((inner) => `<${inner}>`);

const rows = fc.array(
  fc.record({
    label: text,
    amount: fc
      .integer({ min: -99_999_999, max: 99_999_999 })
      .chain((n) => fc.constantFrom(n, n / 100, n / 1000)),
    due: fc
      .date({ min: new Date('1950-01-01'), max: new Date('2049-12-31'), noInvalidDate: true })
      .map((day) => day.toISOString().slice(0, 10)),
  }),
  { minLength: 1, maxLength: 5 },
);

const style = fc.record({
  locale: fc.constantFrom('en-US', 'en-GB', 'en-IN', 'de-DE', 'de-CH', 'fr-FR', 'sv-SE', 'nl-NL', 'pt-BR'),
  useGrouping: fc.boolean(),
  month: fc.constantFrom('numeric', '2-digit', 'short', 'long'),
  delimiter: fc.constantFrom(';', '\t', '|'),
  newline: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be'),
  title: fc.constantFrom('', 'Report\n', 'Report, 2030; all\n\n'),
  quoteAll: fc.boolean(),
  chunkBytes: fc.constantFrom(7, 65_536),
});

test('a table saved in any locale gives each row exactly, or asks for the option that settles it', async () => {
  let [exact, total] = [0, 0];
  await fc.assert(
    fc.asyncProperty(rows, style, async (expected, { locale, useGrouping, delimiter, ...saved }) => {
      const month = locale === 'sv-SE' ? 'numeric' : saved.month;
      const days = new Intl.DateTimeFormat(locale, {
        year: 'numeric',
        month,
        day: 'numeric',
        timeZone: 'UTC',
      });
      const cell = (value: string) =>
        saved.quoteAll || /["\n]/.test(value) || value.includes(delimiter) ? quote(value) : value;
      const lines = expected.map(({ label, amount, due }) =>
        [label, amount.toLocaleString(locale, { useGrouping }), days.format(new Date(due))]
          .map(cell)
          .join(delimiter),
      );
      const content = [saved.title + ['Label', 'Amount', 'Due'].join(delimiter), ...lines].join('\n');
      const file = iconv.encode(content.replaceAll('\n', saved.newline), saved.encoding, { addBOM: true });

      const { inputs, refused } = await read(file, schema, { chunkBytes: saved.chunkBytes });
      const firstRow = saved.title.split('\n').length + 1;
      const isRefused = (index: number) => refused.some((line) => line.startsWith(`${firstRow + index}/`));
      expect(inputs).toEqual(expected.filter((_, index) => !isRefused(index)));
      for (const line of refused) expect(line).toMatch(/--decimal|--date-order/);
      exact += inputs.length;
      total += expected.length;

      const decimal = (0.5).toLocaleString(locale).includes(',') ? 'comma' : 'point';
      const settled = await read(file, schema, { decimal, dateOrder: locale === 'en-US' ? 'mdy' : 'dmy' });
      expect(settled.inputs).toEqual(expected);
    }),
    runs(400),
  );
  expect(exact / total).toBeGreaterThan(0.9);
});

test('any JSON comes back as JSON.parse reads it', async () => {
  const isExact = (_key: string, value: unknown) =>
    typeof value === 'number' && Math.abs(value) > 1e15 ? 0 : value;
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 })), {
    minLength: 1,
  });
  await fc.assert(
    fc.asyncProperty(objects, fc.boolean(), fc.nat(2), async (given, asLines, indent) => {
      const pieces = given.map((object) => JSON.stringify(object, isExact, indent));
      const file = asLines ? pieces.join('\n') : `[${pieces.join(',')}]`;
      const { inputs, refused } = await read(file, undefined, { chunkBytes: 50 });
      expect(refused).toEqual([]);
      expect(JSON.stringify(inputs)).toBe(JSON.stringify(pieces.map((piece) => JSON.parse(piece))));
    }),
    runs(200),
  );
});

test('a damaged file gives valid inputs, refusals with their row, or one clear error', async () => {
  const samples = [
    'label,amount,due\n"a, ""b""",1234.5,2030-01-31\nc,"1,000.5",31/01/2030\né,-2,5 Jan 2030\n',
    '{"label":"a\\n","amount":1.5,"due":"2030-01-31"}\n{"label":"é","amount":-2e3,"due":"2030-01-31"}\n',
    '[{"label":"a","amount":1.5,"due":"2030-01-31"},\n{"label":"é","amount":[{}],"due":"2030-01-31"}]',
  ];
  const bytes = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",;\n\r{}[]\\/*.-0e')));
  const damage = fc.array(fc.tuple(fc.nat(100), fc.nat(3), fc.array(bytes, { maxLength: 3 })), {
    minLength: 1,
    maxLength: 4,
  });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...samples), damage, async (sample, edits) => {
      const file = [...Buffer.from(sample)];
      for (const [at, removed, added] of edits) file.splice(at, removed, ...added);
      const outcome = await read(Buffer.from(file), schema).catch((error: unknown) => ({ error }));
      if ('error' in outcome) {
        expect(outcome.error).toBeInstanceOf(ExecutionUnitsError);
        return;
      }
      for (const input of outcome.inputs) expect(schema.parse(input)).toEqual(input);
      for (const line of outcome.refused) expect(line).toMatch(/^[1-9]\d*\/.*: \S/s);
      const refusedRows = new Set(outcome.refused.map((line) => parseInt(line)));
      expect(outcome.inputs.length + refusedRows.size).toBeLessThanOrEqual(outcome.total);
      expect(outcome.inputs.length + outcome.refused.length).toBeGreaterThanOrEqual(outcome.total);
    }),
    runs(1500),
  );
});
