import fc from 'fast-check';
import { connect, declareRelated, dividedDomain, Domain, Flipped, instance, Module, range, Stream, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { FastToSlowStream, SlowToFastStream } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitor, receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const Bytes = Stream(UInt(8));
const ratio = fc.integer({ min: 1, max: 16 });
const words = fc.array(fc.nat(255), { minLength: 3, maxLength: 12 });
const gaps = fc.array(fc.nat(6), { maxLength: 4 });

describe.each([
  ['SlowToFastStream', SlowToFastStream(), 'source', 'destination'],
  ['FastToSlowStream', FastToSlowStream(), 'destination', 'source'],
])('%s', (_, design, slow, fast) => {
  const at = (times) => ({ clocks: { [slow]: `${10 * times}ns`, [fast]: '10ns' }, seed: times });

  test('delivers each word once and in order, and nothing from before a one-cycle reset of either side', () =>
    fc.assert(
      fc.asyncProperty(ratio, words, gaps, gaps, fc.constantFrom(slow, fast), (times, sent, before, after, reset) =>
        simulate(design, at(times), async ({ source, destination }, sim) => {
          await send(source.push, [1, 2, 3]);
          await sim.reset(1, reset);
          monitor(destination.pop, { follows: monitor(source.push) });
          sim.fork(() => send(source.push, sent, { gaps: before }));
          expect(await receive(destination.pop, sent.length, { gaps: after })).toEqual(sent);
          await sim.tick(3, slow);
          expect(destination.pop.valid.get()).toBe(false);
        }),
      ),
      { seed: 1, numRuns: 50 },
    ));

  test.each([1, 2, 3, 4])('moves a word in every slow cycle at the ratio %i', (times) =>
    simulate(design, at(times), async ({ source, destination }, sim) => {
      const popped = monitor(destination.pop);
      await Promise.all([send(source.push, range(20)), receive(destination.pop, 20)]);
      await sim.tick(1, slow);
      expect(popped.times[19] - popped.times[3]).toBe(BigInt(16 * times * 1e7));
    }),
  );

  test('offers a word after the next edge', () =>
    simulate(design, at(3), async ({ source, destination }, sim) => {
      await sim.tick(4, slow);
      await send(source.push, [5]);
      expect(destination.pop.valid.get()).toBe(false);
      await sim.tick(1, destination);
      expect([destination.pop.valid.get(), destination.pop.data.get()]).toEqual([true, 5]);
    }));

  test('the check refuses unrelated clocks', () => {
    const findingsIn = (areRelated) =>
      checkCrossings(
        Module('Parent', { a: Domain({ push: Flipped(Bytes) }), b: Domain({ pop: Bytes }) }, ({ a, b }) => {
          if (areRelated) declareRelated(a, b);
          const crossing = instance(design, { source: a, destination: b });
          connect(a.push, crossing.source.push);
          connect(crossing.destination.pop, b.pop);
        }),
      ).findings;
    expect(findingsIn(true)).toEqual([]);
    expect(findingsIn(false)[0]).toMatchObject({ severity: 'error', message: expect.stringContaining('related') });
  });
});

test('words go down to a divided clock and up again', () => {
  const design = Module('Detour', { main: Domain({ push: Flipped(Bytes), pop: Bytes }) }, ({ main }) => {
    const slow = dividedDomain(main, 3);
    const down = instance(FastToSlowStream(), { source: main, destination: slow });
    const up = instance(SlowToFastStream(), { source: slow, destination: main });
    connect(main.push, down.source.push);
    connect(down.destination.pop, up.source.push);
    connect(up.destination.pop, main.pop);
  });
  expect(checkCrossings(design).findings).toEqual([]);
  return simulate(design, { clock: '10ns', seed: 1 }, async ({ main }, sim) => {
    sim.fork(() => send(main.push, range(40)));
    expect(await receive(main.pop, 40, { gaps: [0, 0, 11, 1] })).toEqual(range(40));
  });
});
