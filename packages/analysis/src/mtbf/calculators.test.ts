import fc from 'fast-check';
import {
  chainMtbf,
  designMtbf,
  failureWindow,
  formatMtbf,
  mtbfGain,
  slackForMtbf,
  stagesForMtbf,
  synchronizerMtbf,
  twoLatchMtbf,
  windowMtbf,
} from 'plesio/analysis';
import { expect, test } from 'vitest';

const FAST = { tau: '50ps', window: '40ps', clock: '400MHz', changeRate: '50MHz' };
const SLOW = { tau: '0.5ns', window: '0.1ns', clock: '50MHz', changeRate: '5MHz', setup: '2.5ns' };
const near = (value, wanted, digits = 4) => expect(value / wanted).toBeCloseTo(1, digits);
const between = (min, max) => fc.integer({ min, max });

test('chains, a design of them, and the slack that a target takes', () => {
  const chains = ['1500ps', ['900ps', '900ps'], '3600ps'].map((slack) => chainMtbf({ ...FAST, slack }));
  [1.33581e7, 5.38904e9, 2.32334e25].forEach((wanted, index) => near(chains[index].seconds, wanted));
  near(designMtbf(chains).seconds, 1.33251e7);
  expect(designMtbf([]).seconds).toBe(Infinity);
  const slack = slackForMtbf({ ...FAST, years: 1000 });
  near(slack, 1888.4e-12);
  near(chainMtbf({ ...FAST, slack: `${slack}s` }).years, 1000);
});

test('a half-window counts twice, two latches filter, and each latch may have its own tau', () => {
  const latch = { ...FAST, window: undefined, halfWindow: '40ps' };
  const one = chainMtbf({ ...latch, slack: '1500ps' });
  near(one.seconds, 1.33581e7 / 2);
  near(one.perEdge, 2 * 50e6 * 40e-12 * Math.exp(-30));
  near(
    twoLatchMtbf({ ...latch, slack: ['700ps', '800ps'] }).perEdge,
    ((4 * 50e6 * 40e-12 ** 2) / 50e-12) * Math.exp(-30),
  );
  near(chainMtbf({ ...FAST, tau: ['50ps', '25ps'], slack: ['500ps', '500ps'] }).seconds, 1.33581e7);
});

test('the window and the gain agree with the chain', () => {
  near(windowMtbf({ window: '1e-20s', clock: '1GHz', changeRate: '1GHz' }).seconds, 100);
  near(failureWindow({ tau: '50ps', window: '40ps', slack: '1500ps' }), 1 / (1.33581e7 * 400e6 * 50e6));
  near(mtbfGain({ tau: '50ps', addedSlack: '300ps' }), 5.38904e9 / 1.33581e7);
  near(mtbfGain({ tau: '50ps', addedSlack: '-50ps' }), 1 / Math.E);
});

test('flip-flops in a row', () => {
  const seconds = (options) => synchronizerMtbf({ ...SLOW, ...options }).seconds;
  near(seconds({ stages: 0 }), 4e-5);
  near(seconds({ stages: 1, logic: '12.5ns' }), 0.881, 3);
  near(seconds({ stages: 2 }), 6.344e10, 3);
  near(seconds({ stages: 3 }), 1.006e26, 3);
  near(seconds({ stages: 2, firstEdge: 'opposite' }), 130.8, 3);
});

test('nothing overflows', () => {
  const huge = chainMtbf({ ...FAST, slack: '1us' });
  near(huge.log10Seconds, 20_000 / Math.LN10 - Math.log10(8e5), 10);
  expect(designMtbf([huge, huge]).log10Seconds).toBeCloseTo(huge.log10Seconds - Math.log10(2), 6);
  expect(
    [huge.log10Seconds, Math.log10(7305), Math.log10(4e-5), Math.log10(9.999e9 * 31_536_000)].map((log10Seconds) =>
      formatMtbf({ log10Seconds }),
    ),
  ).toEqual(['3.07e8672 years', '2.03 hours', '4e-5 s', '1e10 years']);
});

test('it rises with slack, and falls with all else', () => {
  const units = { slack: 'ps', tau: 'ps', window: 'ps', clock: 'MHz', changeRate: 'MHz' };
  const logOf = (values) =>
    chainMtbf(Object.fromEntries(Object.entries(units).map(([key, unit]) => [key, values[key] + unit]))).log10Seconds;
  const all = fc.record(Object.fromEntries(Object.keys(units).map((key) => [key, between(1, 5000)])));
  const property = fc.property(all, fc.constantFrom(...Object.keys(units)), (values, key) => {
    expect(Math.sign(logOf({ ...values, [key]: values[key] + 1 }) - logOf(values))).toBe(key === 'slack' ? 1 : -1);
  });
  fc.assert(property, { seed: 1 });
});

test('a design lies between its worst chain and that over their number', () => {
  const property = fc.property(fc.array(between(0, 50_000), { minLength: 1 }), (slacks) => {
    const chains = slacks.map((slack) => chainMtbf({ ...FAST, slack: `${slack}ps` }));
    const loss = Math.min(...chains.map((chain) => chain.log10Seconds)) - designMtbf(chains).log10Seconds;
    expect(loss).toBeGreaterThan(-1e-9);
    expect(loss).toBeLessThan(Math.log10(chains.length) + 1e-9);
  });
  fc.assert(property, { seed: 1 });
});

test('stagesForMtbf gives the fewest that do', () => {
  const extras = fc.constantFrom({}, { logic: '1ns' }, { firstEdge: 'opposite' });
  const property = fc.property(between(-10, 90), between(10, 190), extras, (power, megahertz, extra) => {
    const [years, timing] = [10 ** power, { ...SLOW, ...extra, clock: `${megahertz}MHz` }];
    const stages = stagesForMtbf({ ...timing, years });
    expect(synchronizerMtbf({ ...timing, stages }).years).toBeGreaterThanOrEqual(years);
    expect(synchronizerMtbf({ ...timing, stages: stages - 1 }).years).toBeLessThan(years);
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  [() => chainMtbf({ ...FAST, slack: ['2ns', '-10ps'] }), 'A slack of -10 ps is a timing failure'],
  [() => synchronizerMtbf({ ...SLOW, stages: 1, logic: '18ns' }), 'timing failure'],
  [() => stagesForMtbf({ ...SLOW, setup: '20ns', years: 1 }), 'no stage helps'],
  [() => chainMtbf({ ...FAST, halfWindow: '20ps', slack: '1ns' }), 'not both'],
  [() => chainMtbf({ ...FAST, window: undefined, slack: '1ns' }), 'Give window or halfWindow'],
  [() => chainMtbf({ ...FAST, tau: '0ps', slack: '1ns' }), 'tau must be above 0'],
  [() => chainMtbf({ ...FAST, tau: ['50ps'], slack: ['1ns', '1ns'] }), 'each slack needs its tau'],
  [() => chainMtbf({ ...FAST, c1: '40ps' }), "no option 'c1'"],
  [() => slackForMtbf({ ...FAST, years: '1000' }), 'years must be a number'],
  [() => designMtbf([100]), 'takes results such as'],
])('bad input is refused: %#', (call, message) => expect(call).toThrow(message));
