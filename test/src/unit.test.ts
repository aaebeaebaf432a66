import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { idForReference, toKeyword, toPrefixKeyword } from '../../src/identity';
import { defineHandler } from '../../src/handler';
import { priorityBand } from '../../src/priority';
import { backoffAfter, retryPolicy } from '../../src/retry';
import { toSpec } from '../../src/spec';
import { ExecutionUnit } from '../../src/unit';

const configure = () => ExecutionUnit.configure().withHandler('Work');
const anyText = fc.string({
  unit: fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code)),
  minLength: 1,
  maxLength: 200,
});

test('build gives a unit its identity at once, and a new one each time', () => {
  const builder = configure();
  const [first, second] = [builder.build(), builder.build()];
  expect(first).toMatchObject({
    id: expect.stringMatching(/^\w{21}$/),
    name: expect.stringMatching(/^Work_[\da-f-]{36}$/),
    priority: 5,
    mode: 'synchronous',
  });
  expect([second.id, second.correlationId]).not.toEqual(expect.arrayContaining([first.id]));
  expect(configure().withParent(first).build()).toMatchObject({
    parentId: first.id,
    correlationId: first.correlationId,
  });
  expect(() => ExecutionUnit.configure().build()).toThrow('withHandler');
});

test('a later change to the payload does not reach a built unit', () => {
  const payload = { n: 1 };
  const unit = configure().withPayload(payload).build();
  payload.n = 2;
  expect(toSpec(unit).input).toEqual({ n: 1 });
});

test('a long name is cut to 255, between characters', () => {
  const { name } = configure()
    .withName(`x${'🙂'.repeat(300)}`)
    .build();
  expect(name).toMatch(/^x(🙂){108}_[\da-f-]{36}$/u);
});

test('a reference id gives a readable id where it can, else its SHA-256', () => {
  expect(idForReference('a:b/c.d-e_1')).toBe('ref:a:b/c.d-e_1');
  expect(idForReference('é 1')).toBe(`ref#${createHash('sha256').update('é 1').digest('hex')}`);
});

test('different texts never share an id or a keyword, and none can break a query', () => {
  fc.assert(
    fc.property(anyText, anyText, (a, b) => {
      expect([idForReference(a) === idForReference(b), toKeyword(a) === toKeyword(b)]).toEqual([
        a === b,
        a === b,
      ]);
      expect(toKeyword(toKeyword(`'${a}`))).not.toBe(toKeyword(`'${a}`));
      for (const text of [idForReference(a), toKeyword(a), toPrefixKeyword(a)])
        expect(text).toMatch(/^[^'"\\\p{Cc}\p{Cs}]{1,255}$/u);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test.each(['referenceId', 'correlationId'])('a %s may have 200 code points, and not 201', (option) => {
  expect(toSpec('Work', 1, { [option]: '🙂'.repeat(200) })).toHaveProperty(option);
  expect(() => toSpec('Work', 1, { [option]: 'x'.repeat(201) })).toThrow(
    expect.objectContaining({ limit: 200, actual: 201 }),
  );
  expect(() => toSpec('Work', 1, { [option]: '' })).toThrow(option);
});

test('priority 0 is the first band, and none of the wrong ones is read as unset', () => {
  expect([0, 1, 2, 3, 5, 6, 10, 11, 1e9].map(priorityBand)).toEqual([1, 2, 2, 3, 3, 4, 4, 5, 5]);
  expect(configure().withPriority(0).build().priority).toBe(0);
  for (const priority of [-1, 1.5, NaN, null, '1'])
    expect(() => toSpec('Work', 1, { priority } as object)).toThrow('"priority" cannot be');
});

test('an unknown option is named with the nearest known one, at any level', () => {
  expect(() => toSpec('Work', 1, { refrenceId: 'x' } as object)).toThrow('Did you mean "referenceId"?');
  expect(() => toSpec('Work', 1, { retry: { attempts: 2 } } as object)).toThrow(
    'Did you mean "maxAttempts"?',
  );
  expect(() => defineHandler({ name: 'Work', execute: () => 1, timout: 1 } as never)).toThrow(
    'Did you mean "timeout"?',
  );
});

test('an option that resembles none is answered with all of them, not with a guess', () => {
  expect(() => toSpec('Work', 1, { jobId: 'x' } as object)).toThrow(/The options are: .*referenceId/);
  expect(() => defineHandler({ name: 'Work', run: () => 1 } as never)).toThrow(/The options are: .*execute/);
});

test.each(['Work', () => 1])('defineHandler(%p) is shown the form to use', (definition) => {
  expect(() => defineHandler(definition as never)).toThrow('defineHandler({ name, execute })');
});

test.each(['', '*', "it's", ' padded', 'execution-units:gate'])('%j is no name for a handler', (name) => {
  expect(() => defineHandler({ name, execute: () => 1 })).toThrow('"name" cannot be');
});

test('backoff doubles up to its cap, which also caps the first wait', () => {
  expect([1, 2, 3, 2000].map((attempt) => backoffAfter(attempt, retryPolicy()))).toEqual([
    1000, 2000, 4000, 100_000,
  ]);
  expect(retryPolicy({ maxInterval: 200 })).toMatchObject({ initialInterval: 200, maxAttempts: 3 });
});

test('a caller without types who uses "new" is pointed to the builder', () => {
  expect(() => Reflect.construct(ExecutionUnit, [{ handler: 'Work' }])).toThrow('ExecutionUnit.configure()');
});
