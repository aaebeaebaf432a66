import { SharedAnswers } from '../../dashboard/cache';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test('callers share one answer until it is old', async () => {
  const answers = new SharedAnswers();
  let loads = 0;
  const ask = () => answers.get('key', 1000, async () => ++loads);
  expect(await Promise.all([ask(), ask(), ask()])).toEqual([1, 1, 1]);
  jest.advanceTimersByTime(999);
  expect(await ask()).toBe(1);
  jest.advanceTimersByTime(1);
  expect(await ask()).toBe(2);
});

test('a slow answer is kept four times as long as it took', async () => {
  const answers = new SharedAnswers();
  const load = jest.fn(async () => jest.advanceTimersByTime(3000));
  await answers.get('key', 1000, load);
  jest.advanceTimersByTime(11_999);
  await answers.get('key', 1000, load);
  expect(load).toHaveBeenCalledTimes(1);
  jest.advanceTimersByTime(1);
  await answers.get('key', 1000, load);
  expect(load).toHaveBeenCalledTimes(2);
});

test('a failure is not kept', async () => {
  const answers = new SharedAnswers();
  await expect(answers.get('key', 1000, () => Promise.reject(new Error('down')))).rejects.toThrow('down');
  expect(await answers.get('key', 1000, async () => 'up')).toBe('up');
});

test('the oldest answers make room for new ones', async () => {
  const answers = new SharedAnswers();
  for (let key = 0; key <= 200; key++) await answers.get(key, 1000, async () => 'first');
  expect(await answers.get(1, 1000, async () => 'second')).toBe('first');
  expect(await answers.get(0, 1000, async () => 'second')).toBe('second');
});
