import { Pace } from '../../dashboard/pace';

test('a burst passes at once, the rest are spaced, and a quiet spell earns no more than one burst', () => {
  const pace = new Pace(500, 2);
  expect([0, 0, 0, 0].map((now) => pace.reserve(now))).toEqual([0, 0, 500, 1000]);
  expect([60_000, 60_000, 60_000].map((now) => pace.reserve(now))).toEqual([0, 0, 500]);
});

test('a caller that would wait too long is refused, and takes no turn', () => {
  const pace = new Pace(20_000, 1);
  expect([pace.reserve(0), pace.reserve(0)]).toEqual([0, 20_000]);
  expect(() => pace.reserve(0)).toThrow(expect.objectContaining({ status: 429 }));
  expect(pace.reserve(30_000)).toBe(10_000);
});
