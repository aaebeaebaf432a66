import fc from 'fast-check';
import { z } from 'zod';
import { parseJson } from '../../src/json-text';
import { FormValues } from '../../dashboard/ui/form-values';
import { inputFields, readInput } from '../../dashboard/ui/input-fields';
import { ordersAfterMove } from '../../dashboard/ui/reorder';
import { fromWire } from '../../dashboard/values';
import { toJsonSchema } from '../../src/schema';

/** Fills the form of a schema, by the labels of its fields. */
function fill(schema, typed) {
  const fields = inputFields(toJsonSchema(schema));
  const all = fields.flatMap((field) => [field, ...field.fields]);
  const values = new Map(all.map((field) => [field.name, typed[field.label]]));
  return fromWire(readInput(fields, new FormValues(values)));
}

describe('a form made from a schema', () => {
  test('gives each field the type that the schema wants', () => {
    const schema = z.object({
      text: z.string(),
      count: z.number().int(),
      urgent: z.boolean(),
      size: z.enum(['small', 'large']),
      day: z.iso.date(),
      due: z.date(),
      serial: z.bigint(),
      tags: z.array(z.string()),
      address: z.object({ city: z.string() }),
    });
    const typed = {
      text: '007',
      count: '0',
      urgent: '1',
      size: '1',
      day: '2030-01-31',
      due: '2030-01-31T09:00',
      serial: '12345678901234567890',
      tags: '["a"]',
      city: 'Oslo',
    };
    expect(schema.parse(fill(schema, typed))).toEqual({
      text: '007',
      count: 0,
      urgent: false,
      size: 'large',
      day: '2030-01-31',
      due: new Date(2030, 0, 31, 9),
      serial: 12345678901234567890n,
      tags: ['a'],
      address: { city: 'Oslo' },
    });
  });

  test('leaves out what is empty, so that defaults apply', () => {
    const schema = z.object({
      urgent: z.boolean().default(true),
      address: z.object({ city: z.string() }).optional(),
    });
    expect(fill(schema, { urgent: '', city: '' })).toStrictEqual({});
  });

  test('names the field whose JSON is wrong', () => {
    expect(() => fill(z.object({ tags: z.array(z.string()) }), { tags: '[a]' })).toThrow(
      'tags cannot be read as JSON',
    );
  });
});

describe('parseJson', () => {
  test('reads whatever JSON.stringify writes', () => {
    fc.assert(
      fc.property(fc.jsonValue(), (value) => {
        const text = JSON.stringify(value);
        expect(parseJson(text)).toEqual(JSON.parse(text));
      }),
    );
  });

  test.each(['{"id":9007199254740993}', '[1e999]'])('refuses %s, whose number would change', (text) => {
    expect(() => parseJson(text)).toThrow('would lose digits');
  });

  test('does not look inside text', () => {
    const text = `"9007199254740993 ${'['.repeat(500)}${'\\'.repeat(500_000)}`;
    expect(parseJson(JSON.stringify(text))).toBe(text);
  });
});

test('a moved trigger lands in its new place, whatever orders are tied', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(4), { minLength: 2 }), fc.nat(), (orders, pick) => {
      const items = orders.sort().map((order, index) => ({ name: String(index), order }));
      const from = pick % (items.length - 1);
      const changed = new Map(ordersAfterMove(items, from, from + 1).map((item) => [item.name, item]));
      const after = items.map((item) => changed.get(item.name) ?? item).sort((a, b) => a.order - b.order);
      const expected = items.toSpliced(from, 2, items[from + 1]!, items[from]!);
      expect(after.map(({ name }) => name)).toEqual(expected.map(({ name }) => name));
    }),
  );
});
