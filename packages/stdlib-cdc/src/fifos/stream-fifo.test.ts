import fc from 'fast-check';
import { elaborate } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { StreamFifo } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitor, send } from 'plesio/testing';
import { toVerilog } from 'plesio/verilog';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const seldom = fc.noBias(fc.nat(11)).map((value) => value === 0);
const bursts = fc.array(
  fc.record({ push: fc.boolean(), pop: fc.boolean(), reset: seldom, cycles: fc.integer({ min: 1, max: 9 }) }),
  { minLength: 20, maxLength: 30 },
);

test.each([
  { depth: 1, status: true, almostFull: 0, almostEmpty: 0 },
  { depth: 2, readDuringWrite: 'write-first' },
  { depth: 3, status: true, almostFull: 3, almostEmpty: 3, readDuringWrite: 'read-first', ramStyle: 'distributed' },
  { depth: 5, status: true, almostFull: 2, almostEmpty: 3, readDuringWrite: 'write-first', ramStyle: 'block' },
  { depth: 6, readDuringWrite: 'read-first' },
  { depth: 8, status: true, almostFull: 6, almostEmpty: 2 },
])('%j follows two counters that hear of each other a cycle late, through resets', async (options) => {
  const fifo = StreamFifo(options);
  const { depth, almostFull, almostEmpty } = options;
  const flagsOf = (level) => ({
    level,
    full: level === depth,
    empty: level === 0,
    almostFull: level >= almostFull,
    almostEmpty: level <= almostEmpty,
  });
  expect([...elaborate(fifo).warnings, ...checkCrossings(fifo).findings]).toEqual([]);

  await fc.assert(
    fc.asyncProperty(bursts, (script) =>
      simulate(fifo, CLOCK, async ({ push, pop, pushStatus, popStatus }, sim) => {
        let [words, pushLevel, popLevel, pushed, popped] = [[], 0, 0, 0, 0];
        for (const burst of script) {
          push.valid.set(burst.push);
          pop.ready.set(burst.pop);
          if (burst.reset) {
            await sim.reset(1);
            [words, pushLevel, popLevel, pushed, popped] = [[], 0, 0, 0, 0];
          }
          for (let cycle = 0; cycle < burst.cycles; cycle++) {
            push.data.set(sim.cycles() % 256);
            push.ready.expect(pushLevel < depth);
            pop.valid.expect(popLevel > 0);
            if (popLevel > 0) pop.data.expect(words[0]);
            pushStatus?.expect(flagsOf(pushLevel));
            popStatus?.expect(flagsOf(popLevel));

            const [pushes, pops] = [Number(burst.push && pushLevel < depth), Number(burst.pop && popLevel > 0)];
            if (pushes) words.push(push.data.get());
            if (pops) words.shift();
            [pushLevel, popLevel, pushed, popped] = [
              pushLevel + pushes - popped,
              popLevel + pushed - pops,
              pushes,
              pops,
            ];
            await sim.tick();
          }
        }
      }),
    ),
    { seed: 1, numRuns: 15 },
  );
});

test('a sink that waits for valid gets every word', () =>
  simulate(StreamFifo({ depth: 3 }), CLOCK, async ({ push, pop }, sim) => {
    const taken = monitor(pop, { follows: monitor(push) });
    sim.fork(() => send(push, [1, 2, 3, 4, 5, 6, 7]));
    for (let cycle = 0; cycle < 40; cycle++) {
      await sim.tick();
      pop.ready.set(pop.valid.sampled() && !pop.ready.sampled());
    }
    expect(taken.words).toEqual([1, 2, 3, 4, 5, 6, 7]);
  }));

test('a source that withdraws a word trips the monitor', () =>
  expect(
    simulate(StreamFifo({ depth: 1 }), CLOCK, async ({ push }, sim) => {
      monitor(push);
      push.valid.set(true);
      await sim.tick(3);
      push.valid.set(false);
      await sim.tick(2);
    }),
  ).rejects.toThrow(/withdrawn/));

test('only what is asked for is built', () => {
  const text = (options) => toVerilog(StreamFifo(options)).files[0].text;
  expect(text({ status: true, ramStyle: 'block' })).toMatch(/ram_style = "block"[^]*pushLevel/);
  expect(text({})).not.toMatch(/level|_prev|ram_style/i);
  expect(text({})).toMatch(/no_rw_check/);
  expect(text({ readDuringWrite: 'read-first' })).not.toMatch(/no_rw_check/);
});

test.each([
  [{ ramStyle: 'lut' }, /ramStyle must be one of/],
  [{ readDuringWrite: 'WBR' }, /readDuringWrite must be one of/],
])('%j is refused', (options, message) => expect(() => StreamFifo(options)).toThrow(message));
