import iconv from 'iconv-lite';
import { z } from 'zod';
import { read } from './import-support';

const invoice = z.object({
  invoiceId: z.string(),
  customer: z.string(),
  amount: z.number(),
  due: z.iso.date(),
  paid: z.boolean(),
  note: z.string().optional(),
});

const INPUTS = [
  {
    invoiceId: '007',
    customer: 'Café Süd',
    amount: 1234.5,
    due: '2030-02-03',
    paid: true,
    note: '€5, "off"',
  },
  { invoiceId: 'A-2', customer: 'Straße 1', amount: -0.25, due: '2030-12-31', paid: false },
];
const HEADER = 'invoiceId,customer,amount,due,paid,note';
const FIRST = '007,Café Süd,1234.5,2030-02-03,true,"€5, ""off"""';
const SECOND = 'A-2,Straße 1,-0.25,2030-12-31,false,';
const CLEAN = `${HEADER}\n${FIRST}\n${SECOND}\n`;
const LINES = INPUTS.map((input) => JSON.stringify(input)).join('\n');
const ARRAY = JSON.stringify(INPUTS, null, 2);

const separatedBy = (delimiter: string) => CLEAN.replace(/,(?! )/g, delimiter);
const withDates = (first: string, second: string) =>
  CLEAN.replace('2030-02-03', first).replace('2030-12-31', second);
const GERMAN = separatedBy(';')
  .replace('1234.5;2030-02-03;true', '1.234,50;03.02.2030;WAHR')
  .replace('-0.25;2030-12-31;false', '-0,25;31.12.2030;FALSCH');

describe.each([65_536, 1])('in chunks of %d bytes, the same inputs come from', (chunkBytes) => {
  test.each(
    Object.entries({
      'a clean file': CLEAN,
      'UTF-8 with a BOM': `\uFEFF${CLEAN}`,
      'UTF-16LE with a BOM': iconv.encode(CLEAN, 'utf-16le', { addBOM: true }),
      'UTF-16BE with a BOM': iconv.encode(CLEAN, 'utf-16be', { addBOM: true }),
      'UTF-16LE with no BOM': iconv.encode(CLEAN, 'utf-16le'),
      'UTF-16BE with no BOM': iconv.encode(CLEAN, 'utf-16be'),
      'UTF-32 with a BOM': iconv.encode(CLEAN, 'utf-32le', { addBOM: true }),
      'Windows-1252': iconv.encode(CLEAN, 'windows-1252'),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r'),
      'mixed line endings, and none at the end': `${HEADER}\r\n${FIRST}\n${SECOND}`,
      'a closing Ctrl-Z': `${CLEAN}\x1A`,
      tabs: separatedBy('\t'),
      semicolons: separatedBy(';'),
      pipes: separatedBy('|'),
      'a sep= line': `sep=^\n${separatedBy('^')}`,
      'spaces around cells': separatedBy(' , '),
      'a delimiter at the end of each row': CLEAN.replaceAll('\n', ',\n'),
      'empty cells left off the end of a row': CLEAN.replace('false,', 'false'),
      'empty rows': `\n${HEADER}\n\n${FIRST}\n,,,,,\n   \n${SECOND}\n\n`,
      'a title above the header': `Open invoices; all, by amount\n\n${CLEAN}`,
      'a padded title that names a field': `Customer,North,,,,\n,,,,,\n${CLEAN}`,
      'the header again, as in joined files': `${HEADER}\n${FIRST}\n${HEADER}\n${SECOND}`,
      'names in another case and spacing': CLEAN.replace(
        HEADER,
        'Invoice ID, CUSTOMER ,Amount ($),due_,Paid?,Note',
      ),
      'text kept by a formula': CLEAN.replace('007', '="007"'),
      'German Excel': iconv.encode(GERMAN.replaceAll('\n', '\r\n'), 'windows-1252'),
      'Excel\'s "Unicode Text"': iconv.encode(separatedBy('\t'), 'utf-16le', { addBOM: true }),
      'the month first': withDates('2/3/2030', '12/31/2030'),
      'the day first': withDates('03/02/2030', '31/12/2030'),
      'names of months': withDates('"February 3rd, 2030"', '31-Dec-30'),
      'JSON Lines': LINES,
      'JSON Lines with blank lines, in UTF-16': iconv.encode(LINES.replace('\n', '\r\n\r\n'), 'utf-16', {
        addBOM: true,
      }),
      'objects spread over lines': INPUTS.map((input) => JSON.stringify(input, null, 2)).join('\n'),
      'a JSON array': ARRAY,
      'a JSON array on one line, with a BOM': `\uFEFF${JSON.stringify(INPUTS)}`,
      'JSON with comments and a last comma': `// rows [\n${ARRAY.replace('{', '{ /* " } */').replace(/\n]$/, ',]')}`,
      'JSON with other names and values as text': LINES.replaceAll('invoiceId', 'invoice_id').replace(
        '1234.5',
        '"1,234.50"',
      ),
      'JSON with null for no value': LINES.replace('false', 'false,"note":null'),
    }),
  )('%s', async (_form, content) => {
    const { inputs, refused } = await read(content, invoice, { chunkBytes });
    expect({ inputs, refused }).toEqual({ inputs: INPUTS, refused: [] });
  });
});

const named = z.object({ id: z.string(), name: z.string() });

describe('encodings', () => {
  test.each([
    ['windows-1251', 'Москва'],
    ['windows-1250', 'Łódź'],
    ['windows-1250', 'Přerov, Žďár'],
    ['windows-1253', 'Αθήνα'],
    ['windows-1254', 'Eskişehir'],
    ['shift_jis', '東京都'],
    ['gbk', '北京'],
    ['macintosh', 'München'],
    ['cp850', 'Köln'],
  ])('%s is refused until it is named (%s)', async (encoding, name) => {
    const file = iconv.encode(`id;name\n1;plain\n2;${name}\n`, encoding);
    await expect(read(file, named)).rejects.toThrow(/Line 3 is not UTF-8.*--encoding/);
    expect((await read(file, named, { encoding })).inputs[1]).toEqual({ id: '2', name });
  });

  test.each([
    'São João',
    'Crème brûlée',
    'Ålesund, Tromsø',
    '¿Año?',
    'GRÖSSE 5 m²',
    'L’été – “d’été”',
    '£5 ± 1°',
  ])('Windows-1252 is assumed, and said to be, for %s', async (name) => {
    const { inputs, notes } = await read(iconv.encode(`id;name\n1;${name}\n`, 'windows-1252'), named);
    expect(inputs).toEqual([{ id: '1', name }]);
    expect(notes).toEqual([expect.stringMatching(/Windows-1252: line 2 .*--encoding/)]);
  });

  test('the only accent may come after many chunks', async () => {
    const file = iconv.encode(`id,name\n${'1,plain\n'.repeat(500)}2,Zürich\n`, 'windows-1252');
    expect((await read(file, named, { chunkBytes: 100 })).inputs.at(-1).name).toBe('Zürich');
  });

  test('one stray byte in UTF-8 is named by its line', async () => {
    const file = Buffer.concat([Buffer.from('id,name\n1,Zürich\n2,x'), Buffer.of(0xe9), Buffer.from('\n')]);
    await expect(read(file, named)).rejects.toThrow('Line 3 is not UTF-8');
    await expect(read(file, named, { encoding: 'utf-8' })).rejects.toThrow('Line 3 is not valid utf-8');
  });
});

describe('a file is refused as a whole for', () => {
  test.each([
    ['being empty', ' \n', /The file is empty/],
    ['being a workbook', 'PK\x03\x04\0\0', /a workbook.*CSV UTF-8/],
    ['a NUL byte', 'id,name\n1,a\0b', /Line 2 holds a NUL/],
    ['having no header', '1,one\n2,two', /No header.*The fields are id, name/],
    ['a missing column', 'id,city\n1,x', /required field "name".*"id", "city".*--map/],
    ['a misspelt column', 'id,nmae\n1,x', /"nmae" matches no field, but is close to "name"/],
    ['two columns for one field', 'id,name,Name\n1,a,b', /"name" and "Name" both stand for "name"/],
    [
      'a second header in another order',
      'id,name\n1,a\nName,Id\nb,2',
      /Row 3 repeats the header in another order/,
    ],
    ['a quote that is never closed', 'id,name\n1,a\n2,"b\n3,c\n', /Row 3, column 2: a quote is never closed/],
    ['quotes escaped by backslashes', 'id,name\n2,"a \\"b\\"c"', /Row 2, column 2: a quote is out of place/],
    [
      'a quote that swallows the next row',
      'id,name\n"2,b\n"3",c',
      /Row 2, column 1: a quote is out of place/,
    ],
    ['an array that is cut short', '[{"id":"1","name":"a"},\n{"id":', /ends in row 2 on line 2/],
    ['text after the array', '[{"id":"1","name":"a"}]\n[]', /outside the JSON array, on line 2/],
    ['a row over the limit', `id,name\n1,${'x'.repeat(4_300_000)}`, /Row 2.*limit of 4194304/],
  ])('%s', async (_cause, content, message) => {
    await expect(read(content, named)).rejects.toThrow(message);
  });
});

describe('one row is refused, and the others kept, for', () => {
  test.each([
    ['an empty cell', '\n2,', /^4\/name: It is empty/],
    ['a cell too many', '2,North, East', /^3\/3: The row has 3 cells, and the header 2/],
    ["a spreadsheet's error", '2,#REF!', /^3\/name: "#REF!" is a spreadsheet's error/],
    ['an id that a spreadsheet rounded', '1.23457E+11,b', /^3\/id: .*rounded/],
    ['a footer', '(1 row)', /^3\/: The row is one cell, "\(1 row\)"/],
    ['a closing total', 'Total,12', /^3\/: The last row looks like a total/],
    ['an input over 1 MiB', `2,${'x'.repeat(1_100_000)}`, /^3\/: .*over the limit of 1 MiB/],
  ])('%s', async (_cause, row, message) => {
    const { inputs, refused } = await read(`id,name\n1,5" disk\n${row}\n`, named);
    expect(inputs).toEqual([{ id: '1', name: '5" disk' }]);
    expect(refused).toEqual([expect.stringMatching(message)]);
  });

  test.each([
    ['a line that is cut short', '{"id":"2","name":"b', /^2\/name: It is not valid JSON/],
    ['a repeated key', '{"id":"2","name":"b","name":"c"}', /^2\/name: It stands for "name"/],
    ['a missing key', '{"id":"2"}', /^2\/name: It is missing/],
    ['a line that is no object', '17', /^2\/: /],
    ['deep nesting', `{"id":${'['.repeat(50_000)}`, /^2\/: It is nested more than 64 levels/],
  ])('%s', async (_cause, line, message) => {
    const { inputs, refused } = await read(`{"id":1,"name":"a"}\n${line}\n{"id":3,"name":"c"}`, named);
    expect(inputs.map(({ id }) => id)).toEqual(['1', '3']);
    expect(refused).toEqual([expect.stringMatching(message)]);
  });
});

test('whatever is left out is told', async () => {
  const { inputs, notes } = await read('Report\n,id,name,city\n0,Total,5,x\n1,2,b\n', named);
  expect(inputs).toHaveLength(2);
  expect(notes).toEqual([
    'Row 1, above the header, is left out: "Report".',
    'Column 1 has no name, and is left out.',
    'Column "city" matches no field, and is left out.',
    expect.stringContaining('Row 4 is shorter than the header'),
  ]);
});

test('a total above the last row is data', async () => {
  expect((await read('id,name\nTotal,1\nb,2\n', named)).inputs.map(({ id }) => id)).toEqual(['Total', 'b']);
});

test('with no schema, the header is found by its width and cells stay text', async () => {
  const { inputs, notes } = await read('Stock, north;;\nsku;price;__proto__\n007;1,5;x\n008;2,5;\n');
  expect(JSON.stringify(inputs)).toBe(
    '[{"sku":"007","price":"1,5","__proto__":"x"},{"sku":"008","price":"2,5"}]',
  );
  expect(notes).toContain('No input schema is known, so every cell stays text.');
});

test('with no schema, a header is found above rows that end with a delimiter', async () => {
  expect((await read('sku,price\nA,1,\nB,2,\n')).inputs).toEqual([
    { sku: 'A', price: '1' },
    { sku: 'B', price: '2' },
  ]);
});

test('with no schema, a misspelt --ignore is refused', async () => {
  await expect(read('sku,cost\nA,1\n', undefined, { ignore: ['cots'] })).rejects.toThrow('no column "cots"');
});
