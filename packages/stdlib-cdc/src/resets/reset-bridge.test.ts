import fc from 'fast-check';
import { ResetBridge } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { expect, test } from 'vitest';

const idle = (dut, sim) => sim.until(() => !dut.a.reset.get() && !dut.b.reset.get());

/** Whether, after a one-cycle reset of one side, there is a moment at which both have been reset and still are. */
const overlaps = (bridge, options, side) =>
  simulate(bridge, options, async (dut, sim) => {
    await sim.tick(40, dut.a);
    await sim.tick(40, dut.b);
    await idle(dut, sim);
    await sim.tick(1, side);
    sim.fork(() => sim.reset(1, side));
    const seenAtEdge = { a: false, b: false };
    let together = false;
    await Promise.all(
      ['a', 'b'].map(async (name) => {
        for (let edge = 0; edge < 200; edge++) {
          await sim.tick(1, name);
          seenAtEdge[name] ||= dut[name].reset.sampled();
          together ||= seenAtEdge.a && seenAtEdge.b && dut.a.reset.sampled() && dut.b.reset.sampled();
        }
      }),
    );
    expect([dut.a.reset.get(), dut.b.reset.get()]).toEqual([false, false]);
    return together;
  });

test('a one-cycle reset of either side resets both with overlap, at any ratio', () => {
  const bridge = ResetBridge();
  return fc.assert(
    fc.asyncProperty(clocking(bridge), fc.constantFrom('a', 'b'), (options, side) => overlaps(bridge, options, side)),
    { seed: 1, numRuns: 100 },
  );
});

test('without the interlock, a fast side restarts before a slow one has been reset', async () => {
  expect(await overlaps(ResetBridge({ interlocked: false }), { clocks: { a: '4ns', b: '61ns' } }, 'a')).toBe(false);
});

test.each([
  [{ interlocked: false }, false, { a: 1, b: 5 }],
  [{ style: 'async', stages: 3 }, true, { a: 3, b: 3 }],
])('%o: when the outputs rise and fall', (options, risesAtOnce, fallsAfter) =>
  simulate(ResetBridge(options), { clocks: { a: '10ns', b: '10ns' } }, async (dut, sim) => {
    await idle(dut, sim);
    sim.setReset(true, 'a');
    expect([dut.a.reset.get(), dut.b.reset.get()]).toEqual([risesAtOnce, risesAtOnce]);
    await sim.reset(1, 'a');
    const start = sim.cycles();
    const edgesOf = (side) => sim.until(() => !dut[side].reset.get()).then(() => [side, sim.cycles() - start]);
    expect(Object.fromEntries(await Promise.all(['a', 'b'].map(edgesOf)))).toEqual(fallsAfter);
  }),
);
