import fc from 'fast-check';
import {
  Async,
  BlackBox,
  Bool,
  cElement,
  concat,
  crystalOscillator,
  delay,
  delayLine,
  elaborate,
  gate,
  Input,
  instance,
  Loop,
  Module,
  mutex,
  Output,
  range,
  RegNext,
  ringOscillator,
  UInt,
  Wire,
} from 'plesio';
import { pathDelay } from 'plesio/analysis';
import { expect, test } from 'vitest';

const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];
const design = (body) => elaborate(Module('Top', { a: IN, b: IN, out: OUT }, (io) => io.out.set(body(io))));
const span = (...args) => {
  const { shortest, longest } = pathDelay(...args);
  return [shortest.delay, longest.delay];
};

test('rises and falls are followed through inversions, and the path is given', () => {
  const uneven = { rise: ['10ps', '12ps'], fall: '100ps' };
  const top = design(({ a }) => delay(delay(a, uneven, { name: 'first' }).not(), uneven, { name: 'second' }));
  expect(span(top, 'a', 'out')).toEqual([110, 112]);
  expect(span(top, 'a', 'first', { edge: 'fall' })).toEqual([100, 100]);
  const { steps } = pathDelay(top, 'a', 'out', { edge: 'rise', operatorDelay: '1ps' }).longest;
  expect(steps.map(({ edge, time }) => `${edge} ${time}`)).toEqual(['rise 0', 'rise 12', 'fall 13', 'fall 113']);
  expect([steps[0].name, steps[1].name]).toEqual(['a', 'first']);
  expect(span(top, 'second', 'out')).toEqual([0, 0]);
});

test('bits stay apart through hierarchy, slices and concatenations, and carries go only upwards', () => {
  const ports = { in: Async(Input(UInt(2))), out: Async(Output(UInt(2))) };
  const Swap = Module('Swap', ports, (io) =>
    io.out.set(concat(delay(io.in.bit(0), '5ps'), delay(io.in.bit(1), '7ps'))),
  );
  const top = Module('Top', { ...ports, sum: ports.out }, (io) => {
    const swap = instance(Swap, { name: 'swap' });
    swap.in.set(io.in);
    io.out.set(swap.out);
    io.sum.set(swap.out.add(1));
  });
  expect(span(top, 'in[0]', 'swap.out[1]')).toEqual([5, 5]);
  expect(span(top, 'in', 'swap')).toEqual([5, 7]);
  expect(() => span(top, 'in[0]', 'out[0]')).toThrow("No path leads from 'in[0]' to 'out[0]'");
  const operatorDelay = (operator, width) => `${operator === 'add' ? 10 * width : 0}ps`;
  expect(span(top, 'in', 'sum[1]', { operatorDelay })).toEqual([25, 27]);
  expect(() => span(top, 'in[0]', 'sum[0]')).toThrow('No path');
});

test('selects and drift widen a delay, and a constant select does not', () => {
  const delays = ['100ps', '300ps'];
  expect(
    span(
      design(({ a, b }) => delayLine(a, { select: b, delays }, { drift: 0.1 })),
      'a',
      'out',
    ),
  ).toEqual([90, 330]);
  expect(
    span(
      design(({ a }) => delayLine(a, { select: Bool.of(true), delays })),
      'a',
      'out',
    ),
  ).toEqual([300, 300]);
});

test('a mutex passes its own request, and hands over at the end of the other', () => {
  const top = design(({ a, b }) => mutex(a, b, { delay: ['40ps', '50ps'], name: 'arbiter' })[0]);
  expect(span(top, 'a', 'out')).toEqual([40, 50]);
  expect(span(top, 'b', 'out')).toEqual([80, 100]);
  expect(pathDelay(top, 'a', 'out').longest.isArbitrated).toBe(true);
  expect(() => span(top, 'b', 'out', { edge: 'rise' })).toThrow('No path');
  expect(() => span(top, 'a', 'arbiter')).toThrow('an instance with 2 outputs');
});

test('a path passes a register from its clock, and a black box through its model', () => {
  const Pad = BlackBox('Pad', { in: IN, out: OUT }, { model: (io) => io.out.set(delay(io.in, '1ns')) });
  const top = Module('Top', { in: Input(Bool), out: Output(Bool) }, (io) => {
    const pad = instance(Pad, { name: 'pad' });
    pad.in.set(RegNext(io.in, { name: 'first', timing: { clockToOutput: ['80ps', '90ps'] } }));
    io.out.set(RegNext(pad.out, { name: 'second' }));
  });
  expect(span(top, 'clk', 'second.d')).toEqual([1080, 1090]);
  expect(span(top, 'clk', 'out', { flipFlop: { clockToOutput: '70ps' } })).toEqual([70, 70]);
  expect(() => span(top, 'first', 'second')).toThrow("add '.d'");
});

test('one name twice gives the time around a loop, but never the feedback of a gate', () => {
  const ring = design(({ a }) => ringOscillator(a, { stages: 5, delay: ['10ps', '11ps'], name: 'ring' }));
  expect(span(ring, 'ring', 'ring', { operatorDelay: '1ns' })).toEqual([50, 55]);
  expect(span(ring, 'ring_stage3', 'ring_stage1')).toEqual([30, 33]);
  expect(
    span(
      design(() => crystalOscillator({ frequency: '100MHz' })),
      'out',
      'out',
    ),
  ).toEqual([5000, 5000]);
  for (const style of ['inertial', 'transport']) {
    const top = design(({ a, b }) => cElement([a, b], { delay: '30ps', style, name: 'both' }));
    expect(span(top, 'a', 'both')).toEqual([30, 30]);
    for (const name of ['both', 'both.state']) expect(() => span(top, name, name)).toThrow('No path');
  }
});

test('a long Muller pipeline takes a linear number of steps', () => {
  const count = 200;
  const top = design(({ a, b }) => {
    const stages = range(count).map(() => Wire(Bool));
    stages.forEach((stage, at) =>
      stage.set(
        cElement([stages[at - 1] ?? a, (stages[at + 1] ?? b).not()], { delay: ['9ps', '10ps'], name: `c${at}` }),
      ),
    );
    return stages[count - 1];
  });
  const options = { maxSteps: 10 * count };
  expect(span(top, 'a', 'out', options)).toEqual([9 * count, 10 * count]);
  expect(span(top, 'b', 'c0', options)).toEqual([9 * count, 10 * count]);
  expect(span(top, 'c7', 'c7', options)).toEqual([18, 20]);
});

/** Gate `to` takes `times[to]` and reads the gates in `reads[to]`. */
const network = (reads, times) =>
  design(({ a }) => {
    const outputs = reads.map(() => Wire(Bool));
    reads.forEach((from, to) => {
      const logic = (inputs, self) => inputs.reduce((all, input) => all.xor(input), self);
      outputs[to].set(gate([a, ...from.map((at) => outputs[at])], logic, { delay: `${times[to]}ps`, name: `g${to}` }));
    });
    return outputs[0];
  });

test('in any network of gates it finds what trying every path finds', () => {
  const gates = fc.array(fc.tuple(fc.subarray(range(7), { maxLength: 3 }), fc.integer({ min: 1, max: 99 })), {
    minLength: 7,
    maxLength: 7,
  });
  const property = fc.property(gates, fc.nat(6), fc.nat(6), (drawn, from, to) => {
    const [reads, times] = [0, 1].map((part) => drawn.map((each) => each[part]));
    const back = (at, passed) =>
      reads[at]
        .flatMap((before) => (before === from ? [0] : passed.includes(before) ? [] : back(before, [...passed, before])))
        .map((time) => time + times[at]);
    const [all, measure] = [back(to, [to]), () => span(network(reads, times), `g${from}`, `g${to}`)];
    if (all.length === 0) expect(measure).toThrow('No path');
    else expect(measure()).toEqual([Math.min(...all), Math.max(...all)]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('logic that a loop shares with the path is passed only once', () => {
  const top = design(({ a }) => {
    const back = Loop(Bool);
    const shared = a.xor(back);
    back.set(delay(shared, '100ps'));
    return delay(shared, '1ps');
  });
  expect(span(top, 'a', 'out')).toEqual([1, 1]);
});

test('a search that is too large is refused, and avoiding makes it small', () => {
  const all = range(12);
  const top = network(
    all.map((to) => all.filter((from) => from !== to)),
    all.map(() => 10),
  );
  expect(() => span(top, 'g0', 'g1', { maxSteps: 1000 })).toThrow('too many paths to try in 1,000 steps');
  expect(span(top, 'g0', 'g1', { maxSteps: 1000, avoiding: all.map((at) => `g${at}`) })).toEqual([10, 10]);
});

test('logic may be deeper than the call stack', () => {
  const top = design(({ a }) => range(12_000).reduce((signal) => delay(signal, '1ps', { name: 'late' }), a));
  expect(span(top, 'a', 'out')).toEqual([12_000, 12_000]);
});

test.each([
  [['a', 'nowhere'], "no net 'nowhere'"],
  [['a[1]', 'out'], "'a' has no bit 1"],
  [[3, 'out'], 'named by a path'],
  [['a', 'out', { avoiding: 'b' }], 'must be a list'],
  [['a', 'out', { operatorDelay: 5 }], 'has no unit'],
  [['a', 'out', { avoid: [] }], "no option 'avoid'"],
])('%j is refused', (args, message) => {
  expect(() =>
    pathDelay(
      design(({ a }) => a),
      ...args,
    ),
  ).toThrow(message);
});
