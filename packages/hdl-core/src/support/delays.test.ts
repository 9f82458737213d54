import { expect, test } from 'vitest';
import { delayRangeOf } from './delays.js';

test('delayRangeOf spans rises and falls, and names what it refuses', () => {
  expect(delayRangeOf('0ps')).toEqual({ min: 0, max: 0 });
  expect(delayRangeOf({ rise: ['1ns', '2ns'], fall: '0.5ps' })).toEqual({ min: 0.5, max: 2000 });
  expect(() => delayRangeOf(5, 'wireDelay')).toThrow('wireDelay 5 has no unit');
});
