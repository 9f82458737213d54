import fc from 'fast-check';
import { Bool, Bundle, connect, Flipped, Module, range, RegNext, SInt, Stream, UInt } from 'plesio';
import { Pipeline, PipelineStage, pipeStream } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitor, receive, send, valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const RUNS = { seed: 1, numRuns: 20 };
const CYCLE = 10_000_000n;
const Packet = Bundle({ value: SInt(70), last: Bool });
const gaps = fc.array(fc.nat(3), { maxLength: 5 });
const cycles = fc.array(fc.record({ valid: fc.boolean(), data: fc.nat(255), ready: fc.boolean() }), { minLength: 40 });

const deliversAll = (design) =>
  fc.assert(
    fc.asyncProperty(fc.array(valueOf(Packet), { minLength: 12 }), gaps, gaps, (words, pauses, stalls) =>
      simulate(design, { ...CLOCK, timeout: '10us' }, async ({ push, pop }) => {
        monitor(pop, { follows: monitor(push) });
        const [, got] = await Promise.all([
          send(push, words, { gaps: pauses }),
          receive(pop, words.length, { gaps: stalls }),
        ]);
        expect(got).toEqual(words);
      }),
    ),
    { ...RUNS, endOnFailure: true },
  );

const ports = { push: Flipped(Stream(Packet)), pop: Stream(Packet) };
const Piped = Module('Piped', ports, (io) => connect(pipeStream(io.push, { stages: 2 }), io.pop));

describe.each([
  ['a stage', 1, PipelineStage({ type: Packet })],
  ['a forward stage', 1, PipelineStage({ type: Packet, cut: 'forward' })],
  ['a backward stage', 0, PipelineStage({ type: Packet, cut: 'backward' })],
  ['three stages', 3, Pipeline({ type: Packet, stages: 3 })],
  ['three backward stages', 0, Pipeline({ type: Packet, stages: 3, cut: 'backward' })],
  ['pipeStream', 2, Piped],
])('%s', (_, latency, design) => {
  const words = range(20).map((index) => ({ value: BigInt(index), last: false }));

  test('delivers every word in order', () => deliversAll(design));

  test(`passes a word in every cycle, ${latency} later`, () =>
    simulate(design, CLOCK, async ({ push, pop }, sim) => {
      const [start, pushed, popped] = [sim.now, monitor(push), monitor(pop)];
      await Promise.all([send(push, words), receive(pop, words.length)]);
      await sim.tick();
      expect(pushed.times).toEqual(words.map((_, index) => start + BigInt(index + 1) * CYCLE));
      expect(popped.times).toEqual(pushed.times.map((time) => time + BigInt(latency) * CYCLE));
    }));

  test('offers a word to a sink that waits for it, and drops it in a reset', () =>
    simulate(design, CLOCK, async ({ push, pop }, sim) => {
      push.valid.set(true);
      await sim.tick(8);
      expect(pop.valid.get()).toBe(true);
      sim.setReset(true);
      for (let edge = 0; edge < 2; edge++) {
        expect(push.ready.get()).toBe(false);
        await sim.tick();
      }
      expect(pop.valid.get()).toBe(false);
      sim.setReset(false);
      const [, got] = await Promise.all([send(push, words.slice(1)), receive(pop, words.length - 1)]);
      expect(got).toEqual(words.slice(1));
    }));
});

test('a registered ready without a spare register loses words', async () => {
  const NoSpare = Module('NoSpare', ports, ({ push, pop }) => {
    const moves = pop.ready.or(pop.valid.not());
    push.ready.set(RegNext(moves, { reset: true }));
    pop.valid.set(RegNext(push.valid.and(push.ready), { reset: false, enable: moves }));
    pop.data.set(RegNext(push.data, { enable: moves }));
  });
  await expect(deliversAll(NoSpare)).rejects.toThrow(/Property failed/);
});

test('no input of a stage reaches an output within a cycle, and ready follows a stall by one', () => {
  const design = PipelineStage();
  return fc.assert(
    fc.asyncProperty(cycles, (inputs) =>
      simulate(design, CLOCK, async ({ push, pop }, sim) => {
        const held = [];
        let ready = true;
        for (const input of inputs) {
          const outputs = () => [push.ready.get(), pop.valid.get(), pop.data.get()];
          const before = outputs();
          push.valid.set(input.valid);
          push.data.set(input.data);
          pop.ready.set(input.ready);
          expect(outputs()).toEqual(before);
          expect(before).toEqual([ready, held.length > 0, held[0] ?? before[2]]);
          const stuck = held.length > 0 && !input.ready;
          if (input.ready) held.shift();
          if (input.valid && ready) held.push(input.data);
          expect(held.length).toBeLessThanOrEqual(2);
          ready = !stuck;
          await sim.tick();
        }
      }),
    ),
    RUNS,
  );
});

test('no stages are wires', () => deliversAll(Pipeline({ type: Packet, stages: 0 })));

test.each([0, 1, 3])('%i stages without back-pressure delay valid and data', (stages) =>
  simulate(Pipeline({ type: UInt(8), stages, backPressure: false }), CLOCK, async ({ push, pop }, sim) => {
    const inputs = range(12).map((data) => ({ valid: data % 3 !== 1, data }));
    for (const [cycle, input] of inputs.entries()) {
      push.set(input);
      expect(pop.get()).toMatchObject(inputs[cycle - stages] ?? { valid: false });
      await sim.tick();
    }
    expect(Object.keys(pop.get())).toEqual(['valid', 'data']);
  }),
);

test('illegal options are refused', () => {
  expect(() => PipelineStage({ cut: 'ready' })).toThrow(/cut must be one of/);
  expect(() => PipelineStage({ cut: 'forward', backPressure: false })).toThrow(/cut has no effect/);
  expect(() => Pipeline({ stages: -1 })).toThrow(/stages must be a whole number from 0/);
});
