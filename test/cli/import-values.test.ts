import { z } from 'zod';
import type { ImportOptions } from '../../cli/import/importer';
import { rulesOfRecord } from '../../cli/import/rules';
import type { HandlerRecord } from '../../src/operations-api';
import { toJsonSchema } from '../../src/schema';
import { quote, read } from './import-support';

/** Reads cells as one column. */
async function column(type: z.ZodType, cells: string[], options: ImportOptions = {}) {
  const file = ['value', ...cells.map(quote)].join('\n');
  const { inputs, refused, notes } = await read(file, z.object({ value: type }), {
    delimiter: ';',
    ...options,
  });
  return { values: inputs.map(({ value }) => value), refused, notes };
}

const instant = (iso: string) => new Date(iso);
const TYPES = {
  number: z.number(),
  integer: z.number().int(),
  bigint: z.bigint(),
  boolean: z.boolean(),
  day: z.iso.date(),
  Date: z.date(),
  timestamp: z.iso.datetime(),
  'timestamp with offset': z.iso.datetime({ offset: true }),
  choice: z.enum(['on hold', 'open']),
  'number or word': z.union([z.number(), z.literal('unlimited')]),
  'number or text': z.union([z.number(), z.string()]),
  'nullable number': z.number().nullable(),
  list: z.array(z.number()),
};
type Case<Expected> = [type: keyof typeof TYPES, cell: string, expected: Expected, options?: ImportOptions];

const READ: Case<unknown>[] = [
  ['number', '1,234,567.8', 1234567.8],
  ['number', '1.234.567,8', 1234567.8],
  ['number', '1\u202F234,5', 1234.5],
  ['number', '1’234.5', 1234.5],
  ['number', '12,34,567', 1234567],
  ['number', '0,125', 0.125],
  ['number', '.5', 0.5],
  ['number', '(12.50)', -12.5],
  ['number', '12,50-', -12.5],
  ['number', '−3', -3],
  ['number', '１２', 12],
  ['number', '-$1,200.00', -1200],
  ['number', '12,5 EUR', 12.5],
  ['number', '1,5E-03', 0.0015],
  ['number', '1.234', 1234, { decimal: 'comma' }],
  ['number', '1.234', 1.234, { decimal: 'point' }],
  ['number', '1.234', 1.234, { delimiter: ',' }],
  ['integer', '1,234', 1234, { delimiter: ',' }],
  ['integer', '12.00', 12],
  ['bigint', '12345678901234567890', 12345678901234567890n],
  ['boolean', 'Yes', true],
  ['boolean', '0', false],
  ['day', '2030/1/5', '2030-01-05'],
  ['day', '20300105', '2030-01-05'],
  ['day', '2030年1月5日', '2030-01-05'],
  ['day', '5.1.2030', '2030-01-05'],
  ['day', '5/5/2030', '2030-05-05'],
  ['day', 'Saturday, January 5, 2030', '2030-01-05'],
  ['day', '5. März 2030', '2030-03-05'],
  ['day', '5 de enero de 2030', '2030-01-05'],
  ['day', '05JAN99', '1999-01-05'],
  ['day', '2030-01-05 00:00:00', '2030-01-05'],
  ['day', '01/02/2030', '2030-02-01', { dateOrder: 'dmy' }],
  ['day', '30-01-05', '2030-01-05', { dateOrder: 'ymd' }],
  ['Date', '2030-01-05', instant('2030-01-05T00:00Z')],
  ['Date', '2030-01-05T09:30:00.25+05:30', instant('2030-01-05T04:00:00.250Z')],
  ['Date', 'Sat, 05 Jan 2030 09:30:00 GMT', instant('2030-01-05T09:30Z')],
  ['Date', '7/25/2030 12:05 AM', instant('2030-07-25T04:05Z'), { timeZone: 'America/New_York' }],
  ['Date', '25.01.2030 15:00', instant('2030-01-25T14:00Z'), { timeZone: 'Europe/Berlin' }],
  ['timestamp', '2030-01-05 09:30+01:00', '2030-01-05T08:30:00Z'],
  ['timestamp with offset', '2030-01-05T09:30:00.123456+01:00', '2030-01-05T09:30:00.123456+01:00'],
  ['choice', 'On\u00A0Hold', 'on hold'],
  ['number or word', '5', 5],
  ['number or word', 'Unlimited', 'unlimited'],
  ['number or text', '007', '007'],
  ['nullable number', 'NULL', null],
  ['list', '[1, 2.5]', [1, 2.5]],
  ['list', '1 | 2,5', [1, 2.5], { listSeparator: '|' }],
];

test.each(READ.map(([type, cell, expected, options = {}]) => [type, cell, options, expected] as const))(
  'a %s is read from %p with %j',
  async (type, cell, options, expected) => {
    expect(await column(TYPES[type], [cell], options)).toMatchObject({ values: [expected], refused: [] });
  },
);

const REFUSED: Case<RegExp>[] = [
  ['number', '1.234', /could be 1.234 or 1234. Give --decimal/],
  ['number', '1,234', /could be 1234 or 1.234/, { delimiter: ',' }],
  ['integer', '1.000', /could be 1.000 or 1000/, { delimiter: ',' }],
  ['number', '1.5', /not written with a decimal comma/, { decimal: 'comma' }],
  ['number', '1,23,4', /not a number/],
  ['number', '1 2', /not a number/],
  ['number', '15%', /percentage/],
  ['number', '10²', /not a number/],
  ['number', '0x10', /not a number/],
  ['number', '5 LBS', /not a number/],
  ['number', '(-5)', /not a number/],
  ['number', '1e999', /more digits/],
  ['number', '9007199254740993', /more digits/],
  ['integer', '2.5', /not a whole number/],
  ['integer', '1.23457E+11', /rounded/],
  ['boolean', 'maybe', /neither true nor false/],
  ['day', '01/02/2030', /--date-order dmy for 2030-02-01, or --date-order mdy for 2030-01-02/],
  ['day', '30-01-05', /not certain/],
  ['day', '13/01/2030', /not a date in the order mdy/, { dateOrder: 'mdy' }],
  ['day', '2030-02-30', /not a date/],
  ['day', 'January 2030', /not a date/],
  ['day', '47484', /count of days/],
  ['day', '2030-01-05 09:30', /has a time of day/],
  ['Date', '2030-01-05 09:30', /--time-zone/],
  ['Date', '2030-01-05 09:30 EST', /not a date/],
  ['Date', '2030-01-05 13:30 PM UTC', /no such hour/],
  ['Date', '2030-03-31 02:30', /does not exist in Europe\/Berlin/, { timeZone: 'Europe/Berlin' }],
  ['Date', '2030-10-27 02:30', /comes twice/, { timeZone: 'Europe/Berlin' }],
  ['choice', 'closed', /"on hold"\|"open"/],
  ['list', '1 2', /--list-separator/],
];

test.each(REFUSED.map(([type, cell, message, options = {}]) => [type, cell, options, message] as const))(
  'a %s is refused as %p with %j',
  async (type, cell, options, message) => {
    const { values, refused } = await column(TYPES[type], [cell], options);
    expect(values).toEqual([]);
    expect(refused).toEqual([expect.stringMatching(new RegExp(`^2/value: .*${message.source}`))]);
  },
);

describe('a value with two readings', () => {
  test('follows a later row that has only one', async () => {
    expect((await column(z.number(), ['1.234', '2,5'])).values).toEqual([1234, 2.5]);
    const { values, notes } = await column(z.iso.date(), ['01/02/2030', '01/13/2030']);
    expect(values).toEqual(['2030-01-02', '2030-01-13']);
    expect(notes).toEqual([expect.stringContaining('"01/02/2030" is read as 2030-01-02')]);
  });

  test('follows another column where its own gives no sign', async () => {
    const { inputs } = await read('count;price\n1.200;2,5', z.object({ count: z.int(), price: z.number() }));
    expect(inputs).toEqual([{ count: 1200, price: 2.5 }]);
  });

  test('is refused where the rows disagree', async () => {
    const numbers = await column(z.number(), ['1.5', '1.234', '2,5'], { delimiter: ',' });
    expect(numbers.refused).toEqual([expect.stringMatching(/^3\/value: .*could be/)]);
    const days = await column(z.iso.date(), ['13/01/2030', '01/02/2030', '01/13/2030']);
    expect(days.refused).toEqual([expect.stringMatching(/^3\/value: .*not certain/)]);
  });
});

test('a column that mixes currencies is refused', async () => {
  expect(await column(z.number(), ['$5', '€5'])).toMatchObject({ values: [] });
});

test('a long number in JSON keeps its digits, or is refused', async () => {
  const line = '{"id":12345678901234567890}';
  expect((await read(line, z.object({ id: z.string() }))).inputs).toEqual([{ id: '12345678901234567890' }]);
  expect((await read(line, z.object({ id: z.bigint() }))).inputs).toEqual([{ id: 12345678901234567890n }]);
  expect((await read(line)).refused).toEqual([expect.stringMatching(/^1\/id: .*more digits/)]);
});

describe('columns', () => {
  const address = z.object({ city: z.string(), zip: z.string().length(5) }).meta({ id: 'Address' });
  const order = z.object({ id: z.int(), shipTo: address.optional(), rush: z.boolean().default(false) });

  test('fill nested fields, and faults name the column as the file does', async () => {
    const file = 'ID,Ship to city,ship_to.zip\n1,Oslo,01500\n2,,\n3,Oslo,1\n4,,01500';
    const { inputs, refused } = await read(file, order);
    expect(inputs).toEqual([{ id: 1, shipTo: { city: 'Oslo', zip: '01500' } }, { id: 2 }]);
    expect(refused).toEqual([
      expect.stringMatching(/^4\/ship_to.zip: Too small/),
      expect.stringMatching(/^5\/Ship to city: It is empty/),
    ]);
  });

  test('can be mapped and ignored, and shared values fill the gaps', async () => {
    const options = { map: [['#', 'id']] as const, ignore: ['rusk'], rules: { shared: { rush: true } } };
    expect(await read('#,rusk,rush\n1,x,\n2,x,no', order, options)).toMatchObject({
      inputs: [
        { id: 1, rush: true },
        { id: 2, rush: false },
      ],
      notes: [],
    });
    await expect(read('id\n1', order, { map: [['a', 'nope']] })).rejects.toThrow('no field of the input');
    await expect(read('id\n1', order, { map: [['a', 'rush']] })).rejects.toThrow('There is no column "a"');
  });

  test('fit a union of objects, and a schema that refers to itself', async () => {
    const payment = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('card'), last4: z.string() }),
      z.object({ kind: z.literal('cash'), change: z.number() }),
    ]);
    expect((await read('kind,last4,change\nCard,0042,\ncash,,1.5', payment)).inputs).toEqual([
      { kind: 'card', last4: '0042' },
      { kind: 'cash', change: 1.5 },
    ]);
    const node: z.ZodType = z.object({ size: z.int(), next: z.lazy(() => node).optional() });
    expect((await read('size,next size\n1,2', node)).inputs).toEqual([{ size: 1, next: { size: 2 } }]);
  });
});

describe('reference ids', () => {
  const schema = z.object({ number: z.int(), total: z.number() });

  test('come from the converted field, or from a column that is no field', async () => {
    const file = 'Number,total,Key\n"1,000",1,007';
    expect((await read(file, schema, { referenceId: 'number' })).referenceIds).toEqual(['1000']);
    expect(await read(file, schema, { referenceId: 'key', referencePrefix: 'order-' })).toMatchObject({
      referenceIds: ['order-007'],
      notes: [],
    });
    await expect(read(file, schema, { referenceId: 'nope' })).rejects.toThrow('There is no column "nope"');
  });

  test('must be there, short enough, and not shared by rows that differ', async () => {
    const file = `key,number,total\na,1,1\na,1,1.0\na,1,2\n,2,1\n${'k'.repeat(201)},3,1`;
    const { referenceIds, refused } = await read(file, schema, { referenceId: 'key' });
    expect(referenceIds).toEqual(['a', 'a']);
    expect(refused).toEqual([
      expect.stringMatching(/^4\/key: Row 2 has the same reference id/),
      expect.stringMatching(/^5\/key: It is empty/),
      expect.stringMatching(/^6\/key: .*201 characters/),
    ]);
  });
});

test('a registered schema refuses what its handler would, and nothing else', async () => {
  const schema = z.object({
    email: z.email(),
    code: z.string().regex(/^a+$/i),
    count: z.int().min(1),
    at: z.date(),
  });
  const record = { kind: 'handler', inputSchema: toJsonSchema(schema) } as HandlerRecord;
  const rules = await rulesOfRecord(record, []);
  const file = 'email,code,count,at\nsales@example.com,AA,1,2030-01-05\nsales,a,0,2030-01-05';
  const { inputs, refused } = await read(file, undefined, { rules });
  expect(inputs).toEqual([{ email: 'sales@example.com', code: 'AA', count: 1, at: instant('2030-01-05') }]);
  expect(refused).toEqual([expect.stringMatching(/^3\/email: /), expect.stringMatching(/^3\/count: /)]);
});
