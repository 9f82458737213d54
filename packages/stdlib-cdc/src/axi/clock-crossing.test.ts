import fc from 'fast-check';
import { range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { AxiClockCrossing } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { axiMaster, axiMemory, axiMonitor, clocking, monitor } from 'plesio/testing';
import { expect, test } from 'vitest';

const Crossing = AxiClockCrossing({ idWidth: 3 });
const CLOCKS = { clocks: { upstream: '100MHz', downstream: '73MHz' }, seed: 1 };
const VARIANTS = [
  { idWidth: 3 },
  { idWidth: 2, dataWidth: 128, addressWidth: 64, depth: 2, requestDepth: 2, stages: 3 },
];

test.each(VARIANTS)('with %o every transfer arrives unchanged, at any ratio', async (options) => {
  const design = AxiClockCrossing(options);
  let events = 0;
  expect(checkCrossings(design)).toMatchObject({ findings: [], waived: [] });
  await fc.assert(
    fc.asyncProperty(
      clocking(design),
      fc.constantFrom(0, 0.5),
      fc.constantFrom('any', 'together'),
      (run, stalls, writeOrder) =>
        simulate(design, run, async ({ upstream, downstream }, sim) => {
          const seen = [axiMonitor(upstream.axi), axiMonitor(downstream.axi)];
          const respond = (address) => (address >= 0x800 ? 'decerr' : 'okay');
          axiMemory(downstream.axi, { stalls, writeOrder, respond });
          const master = axiMaster(upstream.axi, { stalls, maxBeats: 3 });
          const odd = { addr: 0x808, id: 3, size: 1, burst: 'wrap', len: 1, cache: 11, prot: 5 };
          await Promise.all([master.write(3, range(70)), master.writeBurst(odd, [1, 2]), master.readBurst(odd)]);
          expect(await master.read(3, 70)).toEqual(range(70));
          const [sent, arrived] = seen.map(({ writes, reads }) =>
            [...writes, ...reads].map((burst) => ({ ...burst, time: 0 })),
          );
          expect(arrived).toEqual(sent);
          for (const each of seen) each.expectIdle();
          events += sim.metastableEvents().length;
        }),
    ),
    { seed: 1, numRuns: 15 },
  );
  expect(events).toBeGreaterThan(0);
});

test('data passes in every cycle of the slower clock, after four of its edges', () =>
  simulate(Crossing, { clocks: { upstream: '100MHz', downstream: '100MHz' }, metastability: false }, async (dut) => {
    const [sent, w, r] = [monitor(dut.upstream.axi.w), monitor(dut.downstream.axi.w), monitor(dut.upstream.axi.r)];
    axiMemory(dut.downstream.axi);
    const master = axiMaster(dut.upstream.axi);
    await Promise.all([master.write(0, Array(400).fill(1)), master.read(0, 400)]);
    expect([w, r].map(({ times }) => times[99] - times[0])).toEqual([990_000_000n, 990_000_000n]);
    // It is offered after the fourth edge, and taken at the fifth.
    expect(w.times[0] - sent.times[0]).toBe(50_000_000n);
  }));

test('a reset of both sides in mid-traffic leaves nothing stale', () =>
  simulate(Crossing, CLOCKS, async ({ upstream, downstream }, sim) => {
    const seen = [axiMonitor(upstream.axi), axiMonitor(downstream.axi)];
    axiMemory(downstream.axi, { stalls: 0.6 });
    const master = axiMaster(upstream.axi, { stalls: 0.3, maxBeats: 2 });
    const cut = Promise.allSettled([master.write(0, range(200)), master.read(0, 200)]);
    await sim.tick(40);
    await sim.reset(2);
    expect((await cut).map(({ status }) => status)).toEqual(['rejected', 'rejected']);
    await master.writeWord(0x400, 5);
    expect(await master.readWord(0x400)).toBe(5);
    for (const each of seen) each.expectIdle();
  }));

test.each(['upstream', 'downstream'])('a reset of %s alone is reported', (side) =>
  expect(
    simulate(Crossing, CLOCKS, async (_, sim) => {
      await sim.tick(10);
      await sim.reset(4, side);
      await sim.tick(10);
    }),
  ).rejects.toThrow('both sides must be reset together'),
);

test.each([
  [{ depth: 1 }, 'depth must be a whole number from 2'],
  [{ requestDepth: 1 }, 'requestDepth must be a whole number from 2'],
  [{ stages: 1 }, 'stages must be'],
  [{ dataWidth: 4 }, 'dataWidth must be one of'],
])('%o is refused', (options, message) => expect(() => AxiClockCrossing(options)).toThrow(message));
