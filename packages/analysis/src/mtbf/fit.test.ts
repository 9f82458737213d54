import { fitMetastability } from 'plesio/analysis';
import { expect, test } from 'vitest';

const changeRate = `${1000 * Math.PI}ps`;
const PERIODS = [900, 1000, 1100, 1200, 1300];
const readingsOf = (counts, periods = PERIODS) =>
  counts.map((count, index) => ({ clock: `${periods[index]}ps`, cycles: 2e6, count }));
const COUNTED = readingsOf([9367, 3468, 1270, 464, 173]);
const expected = (period, { delay = 400, duty = 0.5 } = {}) =>
  Math.round(((2e6 * 40) / (1000 * Math.PI)) * Math.exp(-(duty * period - delay) / 50));

test('counts of a flip-flop with a tau of 50 ps and a half-window of 40 ps give those', () => {
  const { tau, tauError, halfWindow, window } = fitMetastability(COUNTED, { changeRate, delay: '400ps' });
  expect(tau * 1e12).toBeCloseTo(50, 0);
  expect(halfWindow * 1e12).toBeCloseTo(40, 0);
  expect(window).toBe(2 * halfWindow);
  expect(tauError * 1e12).toBeCloseTo(0.47, 1);
  expect(fitMetastability(COUNTED, { changeRate })).toEqual({ tau, tauError, readings: 5 });
});

test('another delay moves the intercept and not the slope, and the duty cycle sets the time', () => {
  const slower = readingsOf(PERIODS.map((period) => expected(period, { delay: 440 })));
  const fit = fitMetastability(slower, { changeRate, delay: '400ps' });
  expect(fit.tau * 1e12).toBeCloseTo(50, 1);
  expect(fit.halfWindow * 1e12).toBeCloseTo(40 * Math.exp(40 / 50), 0);

  const longer = readingsOf(PERIODS.map((period) => expected(period, { duty: 0.55 })));
  expect(fitMetastability(longer, { changeRate, duty: 0.55 }).tau * 1e12).toBeCloseTo(50, 0);
  expect(fitMetastability(longer, { changeRate }).tau * 1e12).toBeLessThan(46);
});

test('readings without a count or without slack are left out', () => {
  const options = { changeRate, delay: '400ps' };
  const more = [...COUNTED, ...readingsOf([0, 445_000], [3000, 700])];
  expect(fitMetastability(more, options)).toEqual(fitMetastability(COUNTED, options));
});

test.each([
  [readingsOf([0, 0, 5]), {}, 'counts above 0 at two clocks'],
  [readingsOf([5, 50]), {}, 'do not fall'],
  [readingsOf([5, 5]), {}, 'do not fall'],
  [readingsOf([5, 0.5]), {}, 'count must be a whole number'],
  [COUNTED, { duty: 50 }, 'duty must be a number between 0 and 1'],
  [COUNTED, { delay: 400 }, 'delay 400 has no unit'],
  [undefined, {}, 'readings must be a list'],
])('what cannot be fitted is refused: %#', (readings, options, message) => {
  expect(() => fitMetastability(readings, { changeRate, ...options })).toThrow(message);
});
