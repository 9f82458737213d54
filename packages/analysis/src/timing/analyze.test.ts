import fc from 'fast-check';
import {
  Bool,
  clockOf,
  currentDomain,
  declareRelated,
  delay,
  deriveDomain,
  dividedDomain,
  Domain,
  gatedDomain,
  Input,
  invertedDomain,
  Memory,
  Module,
  Output,
  Reg,
  RegNext,
  ringOscillator,
  UInt,
} from 'plesio';
import { analyzeTiming, pathDelay, skewTiming } from 'plesio/analysis';
import { clockTree } from 'plesio/lib';
import { describe, expect, test } from 'vitest';

const flipFlop = { clockToOutput: ['100ps', '120ps'], setup: '50ps', hold: '30ps' };
const late = (time, parent = currentDomain(), options = {}) =>
  deriveDomain(parent, { clock: delay(clockOf(parent), time, options) });
const at = (list, name) => list.find((each) => each.name === name);

/** `first` in one of the two domains feeds `second` in the other. */
const pair = (domains, logic = (signal) => signal) =>
  Module('Pair', { in: Input(Bool), out: Output(Bool) }, (io) => {
    const [launch, capture] = domains(currentDomain(), io);
    RegNext(logic(RegNext(io.in, { domain: launch, name: 'first' })), { domain: capture, name: 'second' });
    io.out.set(false);
  });
const timed = (design, clk = '1ns', options = {}) => analyzeTiming(design, { clocks: { clk }, flipFlop, ...options });
const slacks = (report, name = 'second') => [report.setup, report.hold].map((list) => at(list, name)?.slack);

describe('skew', () => {
  test('in a netlist agrees with the closed forms', () => {
    const property = fc.property(fc.nat(200), fc.nat(200), fc.integer({ min: 400, max: 900 }), (early, later, most) => {
      const logic = ['5ps', `${most}ps`];
      const report = timed(
        pair(
          () => [late(`${early}ps`), late(`${later}ps`)],
          (signal) => delay(signal, logic),
        ),
      );
      const [fast, slow] = flipFlop.clockToOutput.map((clockToOutput) =>
        skewTiming({ ...flipFlop, clockToOutput, logic, skew: `${later - early}ps` }),
      );
      const [minimumPeriod, holdSlack] = [slow.minimumPeriod, fast.holdSlack].map((time) => Math.round(time * 1e12));
      expect(slacks(report)).toEqual([1000 - minimumPeriod, holdSlack]);
      expect(report.clocks[0]).toMatchObject({ minimumPeriod, skew: Math.abs(later - early) });
      expect(at(report.setup, 'second').skew).toBe(later - early);
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test.each(['1ns', '100ns'])('breaks a shift register at %s just beyond slack 0', (period) => {
    const shift = (skew) =>
      timed(
        pair((own) => [own, late(skew)]),
        period,
      );
    expect([shift('70ps').hold[0].slack, shift('70ps').isMet]).toEqual([0, true]);
    expect([shift('70.001ps').hold[0].slack, shift('70.001ps').isMet]).toEqual([-0.001, false]);
  });

  test('of a tree is 0 with equal buffers, and bounded with unequal ones', () => {
    const tree = (time) =>
      pair((own) => {
        const clocks = clockTree(clockOf(own), { sinks: 64, delay: time });
        return [clocks[0], clocks[15]].map((clock) => deriveDomain(own, { clock }));
      });
    expect(timed(tree('50ps')).clocks[0]).toMatchObject({ skew: 0, arrivals: [{ latest: 150 }, { latest: 150 }] });
    const uneven = tree(['50ps', '60ps']);
    expect([timed(uneven).clocks[0].skew, pathDelay(uneven, 'clk', 'tree_2_15').longest.delay]).toEqual([30, 180]);
    // The two share their first buffer.
    expect(at(timed(uneven).hold, 'second').skew).toBe(20);
  });

  test('leaves out what both clock paths share, unless it changes between the two edges', () => {
    const shared = (options) =>
      pair((own) => {
        const trunk = late(['100ps', '300ps'], own, options);
        return [trunk, late(['0ps', '10ps'], trunk)];
      });
    expect(slacks(timed(shared({})))).toEqual([830, 60]);
    expect(slacks(timed(shared({ draw: 'edge' })))).toEqual([630, 60]);
    expect(slacks(timed(pair(() => [late(['100ps', '300ps']), late(['100ps', '300ps'])])))).toEqual([630, -130]);
  });
});

describe('the distance between edges', () => {
  const distances = (report) => [report.setup, report.hold].map((list) => at(list, 'second')?.distance);
  const twice = (domain) => [domain, domain];

  test.each([
    ['an inverted domain', (own) => [own, invertedDomain(own)], [300, -700]],
    ['an inverter', (own) => [deriveDomain(own, { clock: clockOf(own).not() }), own], [700, -300]],
    ['a clock gate', (own, io) => [own, gatedDomain(own, io.in)], [1000, 0]],
    ['a divider', (own) => [own, dividedDomain(own, 4)], [1000, 0]],
    ['one divided clock', (own) => twice(dividedDomain(own, 4)), [4000, 0]],
    ['two dividers', (own) => [dividedDomain(own, 4), dividedDomain(own, 6)], [2000, 0]],
    ['a divider of a divider', (own) => twice(dividedDomain(dividedDomain(own, 2), 3)), [6000, 0]],
    [
      'the other edge of a divider',
      (own) => twice(dividedDomain(own, 5)).map((each, side) => (side ? invertedDomain(each) : each)),
      [2000, -3000],
    ],
    ['any other register', (own, io) => twice(deriveDomain(own, { clock: RegNext(io.in) })), [1000, 0]],
  ])('with %s', (_, domains, expected) => {
    expect(distances(timed(pair(domains), { frequency: '1ns', duty: 0.3 }))).toEqual(expected);
  });

  test('a divided clock comes late by its register, and an inverted one doubles the least period', () => {
    expect(slacks(timed(pair((own) => [own, dividedDomain(own, 2)])))).toEqual([930, -50]);
    expect(timed(pair((own) => [own, invertedDomain(own)])).clocks[0].minimumPeriod).toBe(340);
  });

  const two = (isRelated) =>
    Module('Two', { a: Domain({ in: Input(Bool) }), b: Domain({ out: Output(Bool) }) }, ({ a, b }) => {
      if (isRelated) declareRelated(a, b);
      b.out.set(RegNext(RegNext(a.in, { domain: a }), { domain: b, name: 'second' }));
    });

  test.each([
    ['4ns', '6ns', [2000, 0]],
    ['300MHz', '100MHz', [3333.333333, 0]],
    ['4ns', { frequency: '8ns', phase: '5ns' }, [1000, -3000]],
  ])('of related clocks at %s and %j', (a, b, expected) => {
    expect(distances(analyzeTiming(two(true), { clocks: { a, b } }))).toEqual(expected);
    expect(distances(analyzeTiming(two(false), { clocks: { a, b } }))).toEqual([undefined, undefined]);
  });
});

test('registers, resets, memory ports and outputs are listed worst first, with their paths', () => {
  const top = Module('Top', { in: Input(UInt(4)), out: Output(UInt(4)) }, (io) => {
    const count = Reg(UInt(4), { reset: 0, name: 'count', timing: { clockToOutput: '200ps', setup: '10ps' } });
    count.set(count.add(1));
    const store = Memory(UInt(4), 16);
    store.write(count, delay(io.in, '900ps'));
    io.out.set(store.read(count));
    const resetWhen = delay(count.bit(3), { rise: '700ps', fall: '20ps' });
    Reg(Bool, { reset: false, name: 'flag', domain: deriveDomain(currentDomain(), { resetWhen, reset: 'async' }) }).set(
      true,
    );
  });
  const operatorDelay = (operator) => ({ add: '300ps', read: '400ps' })[operator] ?? '0ps';
  const report = timed(top, '1ns', { operatorDelay, inputDelay: ['10ps', '100ps'], outputDelay: '150ps' });
  expect(report.setup.map(({ name, kind, slack }) => [name, kind, slack])).toEqual([
    ['store.write0', 'memory', -50],
    ['out', 'output', 250],
    ['count', 'register', 490],
    ['flag.reset', 'reset', 730],
  ]);
  expect(at(report.setup, 'count').path.map(({ time }) => time)).toEqual([200, 500, 500]);
  expect(at(report.setup, 'count').path.at(-1).name).toBe('count.d[0]');
  expect(at(report.hold, 'count')).toMatchObject({ slack: 10, path: [{ name: 'rst' }, { name: 'count.d[0]' }] });
  expect([report.isMet, report.clocks[0].minimumPeriod]).toEqual([false, 1050]);
  expect(Math.min(...report.edges.map(({ slack }) => slack))).toBe(-50);
  expect(timed(top, '1050ps', { operatorDelay, inputDelay: '100ps' }).isMet).toBe(true);
});

test('an oscillator is a clock once it is given a frequency, and what is not timed is named', () => {
  const top = pair((own, io) => {
    const domain = deriveDomain(own, { clock: ringOscillator(io.in, { stages: 1, delay: '1ns', name: 'ring' }) });
    gatedDomain(own, io.in);
    return [domain, domain];
  });
  expect(timed(top).untimed.map(({ reason }) => reason)).toEqual(['latch', 'loop', 'no-clock', 'no-clock']);
  expect(slacks(timed(top, '1ns', { clocks: { clk: '1ns', ring: '2ns' } }))).toEqual([1830, 70]);
});

test.each([
  [{}, 'clk has no frequency'],
  [{ clocks: '1ns' }, 'clocks must be an object'],
  [{ clocks: { clk: '1ns', other: '1ns' } }, "no net 'other'"],
  [{ clocks: { clk: { frequency: '1ns', duty: 1 } } }, 'between 0 and 1'],
  [{ clock: '1ns' }, "no option 'clock'"],
])('%j is refused', (options, message) => {
  expect(() =>
    analyzeTiming(
      pair((own) => [own, own]),
      options,
    ),
  ).toThrow(message);
});
