import fc from 'fast-check';
import { connect, Flipped, Module, Stream, UInt } from 'plesio';
import { DualClockFifo } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, matchers, modelTester, monitor, receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import { TWINS, twoClocks } from '../../../test/support/crossing-twins.js';

expect.extend(matchers);

const CLOCK = { clock: '100MHz' };
const Fifo = DualClockFifo({ depth: 4 });

/** Passes a stream straight through, but for what `spoil` changes. */
const Wire = (spoil = () => undefined) =>
  Module('Wire', { push: Flipped(Stream(UInt(8))), pop: Stream(UInt(8)) }, (io) => {
    connect(io.push, io.pop);
    spoil(io);
  });

describe('a monitor', () => {
  const passing = (design, words) =>
    simulate(design, CLOCK, async ({ push, pop }, sim) => {
      const entering = monitor(push);
      const leaving = monitor(pop, { follows: entering });
      await Promise.all([send(push, words), receive(pop, words.length, { gaps: [2] })]);
      await sim.tick(2);
      return leaving;
    });

  test('records each word once, with its time and the stalls', async () => {
    const leaving = await passing(Wire(), [7, 7, 9]);
    expect(leaving).toMatchObject({ words: [7, 7, 9], times: [30_000_000n, 60_000_000n, 90_000_000n], stalls: 6 });
    expect(leaving).toHaveCarried([7, 7, 9]);
    expect(() => expect(leaving).toHaveCarried([7, 8, 9])).toThrow("word 2 on 'pop' to be 8, but it was 7");
    expect(() => expect(leaving).toHaveCarried([7, 7])).toThrow('carried 2 words, but it has carried 3');
  });

  test('finds a word that is changed or invented on the way', async () => {
    await expect(
      passing(
        Wire((io) => io.pop.data.set(io.push.data.or(2))),
        [7, 9],
      ),
    ).rejects.toThrow("Word 2 on 'pop' is 11, but it was 9 on 'push'");
    const inventing = simulate(
      Wire((io) => io.pop.valid.set(true)),
      CLOCK,
      async ({ push, pop }, sim) => {
        monitor(pop, { follows: monitor(push) });
        pop.ready.set(true);
        await sim.tick(3);
      },
    );
    await expect(inventing).rejects.toThrow("but only 0 had passed 'push'");
  });

  test.each([
    [({ valid }) => valid.set(false), 'was withdrawn before'],
    [({ data }) => data.set(2), 'was changed to 2 before'],
  ])('holds a sender to the protocol, unless told not to', async (change, message) => {
    const run = (options) =>
      simulate(Wire(), CLOCK, async ({ push }, sim) => {
        monitor(push, options);
        push.valid.set(true);
        await sim.tick();
        change(push);
        await sim.tick(2);
      });
    await run({ protocol: false });
    await expect(run({})).rejects.toThrow(message);
  });

  test('lets a reset of another domain withdraw a word', () =>
    simulate(Fifo, { clocks: { write: '100MHz', read: '10MHz' } }, async ({ write, read }, sim) => {
      const leaving = monitor(read.pop);
      await send(write.push, [1]);
      await sim.tick(8, read);
      await sim.reset(1, write);
      await sim.tick(3, read);
      expect([leaving.stalls > 0, read.pop.valid.get()]).toEqual([true, false]);
    }));
});

describe('commands', () => {
  const propertyOf = (take) => {
    const tester = modelTester(Fifo, () => ({ queue: [] }));
    const push = fc.nat(255).map((word) =>
      tester.command(`push(${word})`, {
        when: ({ queue }) => queue.length < 4,
        run: ({ queue }, { write }) => send(write.push, [word]).then(() => void queue.push(word)),
      }),
    );
    const pop = tester.command('pop', {
      when: ({ queue }) => queue.length > 0,
      run: async ({ queue }, { read }) => expect(await receive(read.pop, 1)).toEqual([take(queue)]),
    });
    return fc.asyncProperty(
      clocking(Fifo, { waveforms: false }),
      fc.commands([push, fc.constant(pop)]),
      async (options, commands) => {
        await tester.run(options, commands);
      },
    );
  };

  test('pass against the right model, and provoke every crossing', async () => {
    await fc.assert(
      propertyOf((queue) => queue.shift()),
      { seed: 1, numRuns: 200 },
    );
    expect(Fifo).toHaveEveryCrossingProvoked();
  });

  test('shrink to the shortest that tell a wrong one', async () => {
    const { counterexample } = await fc.check(
      propertyOf((queue) => queue.pop()),
      { seed: 1 },
    );
    expect(String(counterexample[1])).toMatch(/^push\([01]\),push\([01]\),pop /);
  });
});

test('the matchers of ports and designs pass and fail with a sentence', async () => {
  await simulate(Wire(), CLOCK, ({ push, pop }) => {
    push.data.set(5);
    expect(pop.data).toHaveValue(5n);
    expect(pop.data).not.toHaveValue(6);
    expect(() => expect(pop.data).not.toHaveValue(256)).toThrow('Bad value');
  });
  const [faulty, repaired] = [true, false].map((isFaulty) => twoClocks((io) => TWINS.divergence(io, isFaulty)));
  expect(faulty).toBreakRule('divergence');
  expect(repaired).toBeCrossingSafe();
  expect(() => expect(faulty).toBeCrossingSafe()).toThrow('is synchronized twice');
  expect(() => expect(faulty).toBreakRule('multi-bit')).toThrow('but it breaks divergence');
  expect(() => expect(faulty).toHaveEveryCrossingProvoked()).toThrow(
    '2 of the 2 crossings of Twin have not been provoked in 0 runs',
  );
});
