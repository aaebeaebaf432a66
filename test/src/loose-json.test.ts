import { looseJson, ValidationError } from 'execution-units';

const read = (type: string, value: unknown, ...fallback: unknown[]) =>
  (looseJson({ a: [{ b: value }] }).at('a[0]') as any)[type]('b', ...fallback);

test.each([
  ['string', ' text ', ' text '],
  ['string', 12, '12'],
  ['number', 0, 0],
  ['number', ' -1.5e2 ', -150],
  ['integer', '42', 42],
  ['boolean', false, false],
  ['boolean', 'TRUE', true],
  ['date', '1955-02-28', new Date('1955-02-28T00:00:00Z')],
  ['date', '2030-01-01T01:00:00+01:00', new Date('2030-01-01T00:00:00Z')],
  ['date', new Date(5), new Date(5)],
])('%s reads %j', (type, value, expected) => {
  expect(read(type, value, 'unused')).toEqual(expected);
});

test.each([
  ['string', {}],
  ['number', '12 apples'],
  ['number', '0x10'],
  ['number', NaN],
  ['number', true],
  ['integer', 1.5],
  ['integer', '9007199254740993'],
  ['boolean', 'yes'],
  ['boolean', 1],
  ['date', '2030-02-30'],
  ['date', '2030-01-01T09:00'],
  ['date', 1700000000],
  ['list', 'text'],
])('%s refuses %j even with a fallback, and names the whole path', (type, value) => {
  expect(() => read(type, value, 'unused')).toThrow(ValidationError);
  expect(() => read(type, value)).toThrow(/^a\[0\]\.b is .* It must be /);
});

test.each([undefined, null, '', '  '])('%j is a blank', (blank) => {
  expect(read('number', blank, 7)).toBe(7);
  expect(read('string', blank, undefined)).toBeUndefined();
  expect(read('list', blank)).toEqual([]);
  expect(() => read('string', blank)).toThrow('unless the read has a fallback');
  expect(looseJson().setIfNotBlank('a.b', blank).value).toEqual({});
});

test('the items of a list know their place', () => {
  const contacts = looseJson({ contacts: [{ age: 30 }, {}] }).list('contacts');
  expect(contacts.map((contact) => contact.integer('age', null))).toEqual([30, null]);
  expect(() => contacts[1]!.integer('age')).toThrow('contacts[1].age is missing.');
});

test('a scope writes through to the value, and creates its own place', () => {
  const body = {};
  const contact = looseJson(body).at('account').at('contacts[0]');
  expect(body).toEqual({});
  contact.set('role', 'Buyer').setIfNotBlank('visits', 0).setIfNotBlank('active', false);
  expect(body).toEqual({ account: { contacts: [{ role: 'Buyer', visits: 0, active: false }] } });
  expect(JSON.stringify(contact)).toBe('{"role":"Buyer","visits":0,"active":false}');
});

test('a value that holds nothing can be read but not written', () => {
  expect(looseJson(null).get('a')).toBeUndefined();
  expect(() => looseJson(null).set('a', 1)).toThrow('Nothing can be written into null');
});
