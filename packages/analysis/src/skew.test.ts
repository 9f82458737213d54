import { networkSkew, skewTiming } from 'plesio/analysis';
import { expect, test } from 'vitest';

const FLOP = { clockToOutput: '300ps', setup: '200ps', hold: '100ps' };
const PATH = { ...FLOP, logic: ['400ps', '2ns'] };

test('a late capture shortens the period and eats the hold slack, and an early one does the opposite', () => {
  expect(skewTiming({ ...PATH, skew: '0ps' })).toEqual({ minimumPeriod: 2.5e-9, holdSlack: 6e-10, isMet: true });
  expect(skewTiming({ ...PATH, skew: '250ps' })).toMatchObject({ minimumPeriod: 2.25e-9, holdSlack: 3.5e-10 });
  expect(skewTiming({ ...PATH, skew: '-250ps' })).toMatchObject({ minimumPeriod: 2.75e-9, holdSlack: 8.5e-10 });
  for (const skew of ['250ps', '-250ps'])
    expect(skewTiming({ ...PATH, skew, bothWays: true })).toMatchObject({ minimumPeriod: 2.75e-9, holdSlack: 3.5e-10 });
});

test.each(['100MHz', '1MHz'])('a shift register fails from a skew of clock-to-output less hold, at %s', (clock) => {
  const verdicts = ['199.999ps', '200ps', '300ps'].map((skew) => skewTiming({ ...FLOP, skew, clock }).isMet);
  expect(verdicts).toEqual([true, false, false]);
});

test('set-up is met from the minimum period on, which for two clocks is the least distance of their edges', () => {
  const at = (clock) => skewTiming({ ...PATH, skew: '0ps', clock });
  expect(at('400MHz')).toMatchObject({ setupSlack: 0, isMet: true });
  expect(at('2499.999ps')).toMatchObject({ setupSlack: -1e-15, isMet: false });
  expect(at(['10ns', '40ns']).setupSlack).toBe(7.5e-9);
  expect(at(['150MHz', '100MHz']).setupSlack * 1e12).toBeCloseTo(833.333, 3);
  expect(at(['6ns', '10ns'])).toMatchObject({ setupSlack: -5e-10, isMet: false });
});

test('the skew of a network is between its first and its last arrival', () => {
  expect([networkSkew(['1ns', '1.3ns', '900ps']), networkSkew(['1ns', '1000ps'])]).toEqual([4e-10, 0]);
  expect(() => networkSkew([])).toThrow('arrivals must list at least 1');
});

test.each([
  [{ skew: 5 }, 'skew 5 has no unit'],
  [{ logic: ['2ns', '1ns'] }, 'shortest delay first'],
  [{ clock: ['1ns'] }, 'clock must list two'],
  [{ bothWays: 'yes' }, 'bothWays must be true or false'],
])('%j is refused', (options, message) => {
  expect(() => skewTiming({ ...FLOP, skew: '0ps', ...options })).toThrow(message);
});
