import fc from 'fast-check';
import { connect, Flipped, Module, range, RegNext } from 'plesio';
import { Axi4 } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { axiMaster, axiMemory, axiMonitor, monitor } from 'plesio/testing';
import { expect, test } from 'vitest';

const wiresOf = (options) =>
  Module('Wires', { from: Flipped(Axi4(options)), to: Axi4(options) }, (io) => {
    connect(io.from, io.to);
    // Gives the module a clock and a reset.
    RegNext(io.from.aw.valid, { reset: false });
  });
const Wires = wiresOf({ idWidth: 2 });

const bench = ({ design = Wires, seed = 1, ...options }, run) =>
  simulate(design, { clock: '100MHz', seed }, async (dut, sim) => {
    const seen = options.watch === false ? undefined : axiMonitor(dut.to, { limit: 500, ...options.watch });
    return run({
      dut,
      sim,
      seen,
      memory: axiMemory(dut.to, options.memory),
      master: axiMaster(dut.from, options.master),
    });
  });

const ORDERS = ['any', 'addressFirst', 'dataFirst', 'together'];

test.each([
  [{ dataWidth: 8 }, 0n],
  [{ dataWidth: 32 }, 0n],
  [{ dataWidth: 512, addressWidth: 64 }, 2n ** 63n],
])('any bytes reach the memory and come back on %o', (options, base) => {
  const design = wiresOf(options);
  const bytes = fc.array(fc.nat(255), { maxLength: 150, size: 'max' });
  const settings = fc.record({
    seed: fc.nat(),
    master: fc.record({
      stalls: fc.constantFrom(0, 0.4),
      dataDelay: fc.integer({ min: -5, max: 5 }),
      maxBeats: fc.constantFrom(1, 3, 256),
    }),
    memory: fc.record({
      stalls: fc.constantFrom(0, 0.4),
      writeOrder: fc.constantFrom(...ORDERS),
      latency: fc.nat(4),
      fill: fc.constant(0xee),
    }),
  });
  return fc.assert(
    fc.asyncProperty(settings, fc.nat(100), bytes, (chosen, back, written) =>
      bench({ design, ...chosen, watch: { maxBeats: chosen.master.maxBeats } }, async ({ master, memory, seen }) => {
        const address = base + BigInt(4096 - back);
        await master.write(address, written);
        expect(memory.read(address - 1n, written.length + 2)).toEqual([0xee, ...written, 0xee]);
        expect(await master.read(address, written.length)).toEqual(written);
        seen.expectIdle();
      }),
    ),
    { seed: 1, numRuns: 25 },
  );
});

const traffic = (options) =>
  bench({ ...options, master: { maxBeats: 2, ...options.master } }, async ({ master, seen, sim }) => {
    await Promise.all([master.write(0, range(200)), master.read(0, 200)]);
    return { stalls: seen.stalls, cycles: sim.cycles() };
  });

test.each(['aw', 'w', 'b', 'ar', 'r'])('both ends can stall %s, and it alone', async (channel) => {
  const stalls = { [channel]: 0.8 };
  const [sender, receiver] = channel === 'b' || channel === 'r' ? ['memory', 'master'] : ['master', 'memory'];
  const refused = await traffic({ [receiver]: { stalls } });
  expect(Object.keys(refused.stalls).filter((each) => refused.stalls[each] > 0)).toEqual([channel]);
  expect((await traffic({ [sender]: { stalls } })).cycles).toBeGreaterThan((await traffic({})).cycles + 20);
});

test("the run's seed fixes the stalls", async () => {
  const run = (seed) => traffic({ seed, master: { stalls: 0.5 }, memory: { stalls: 0.5 } });
  expect(await run(1)).toEqual(await run(1));
  expect(await run(1)).not.toEqual(await run(2));
});

/** The cycles from the address of one write to its beat. */
const lagOf = (options) =>
  bench(options, async ({ dut, master }) => {
    const [aw, w] = [monitor(dut.to.aw), monitor(dut.to.w)];
    await master.writeWord(0, 1);
    return Number((w.times[0] - aw.times[0]) / 10_000_000n);
  });

test.each([
  ['any', [-3, 0, 3]],
  ['addressFirst', [1, 1, 3]],
  ['dataFirst', [-3, -1, -1]],
  ['together', [0, 0, 0]],
])('the order %s, against data that is early, on time and late', async (writeOrder, lags) => {
  for (const [index, dataDelay] of [-3, 0, 3].entries())
    expect(await lagOf({ master: { dataDelay }, memory: { writeOrder } })).toBe(lags[index]);
});

test.each([0, 5])('responses wait for a latency of %i', (latency) =>
  bench({ memory: { latency } }, async ({ dut, master }) => {
    const [ar, r, w, b] = ['ar', 'r', 'w', 'b'].map((channel) => monitor(dut.to[channel]));
    await Promise.all([master.readWord(0), master.writeWord(4, 1), master.readWord(0)]);
    expect([r.times[0] - ar.times[0], b.times[0] - w.times[0]]).toEqual(
      Array(2).fill(BigInt(latency + 1) * 10_000_000n),
    );
  }),
);

test('wrapping, fixed and narrow bursts go where the standard says', () =>
  bench({}, async ({ master, memory }) => {
    await master.writeBurst({ addr: 0x18, burst: 'wrap' }, [0x11, 0x22, 0x33, 0x44]);
    expect(range(4).map((index) => memory.read(0x10 + 4 * index, 1)[0])).toEqual([0x33, 0x44, 0x11, 0x22]);
    await master.writeBurst({ addr: 0x20, burst: 'fixed' }, [0x0101, { data: 0x0202, strb: 1 }]);
    expect(memory.read(0x20, 5)).toEqual([2, 1, 0, 0, 0]);
    await master.writeBurst({ addr: 0x31, size: 1 }, [0x04030201, 0x08070605, 0x0c0b0a09]);
    expect(memory.read(0x30, 7)).toEqual([0, 2, 7, 8, 9, 10, 0]);
    expect(await master.readBurst({ addr: 0x33, size: 0, len: 1, id: 2 })).toEqual([
      { id: 2, data: 0x08000000, resp: 'okay', last: false },
      { id: 2, data: 0x09, resp: 'okay', last: true },
    ]);
  }));

test('errors are given by address, and for illegal requests', () => {
  const respond = (address, access) => (address !== 4n ? 'okay' : access === 'read' ? 'decerr' : 'slverr');
  return bench({ memory: { respond }, watch: false }, async ({ master, memory }) => {
    await expect(master.write(0, Array(12).fill(1))).rejects.toThrow("The write at 0x0 on 'from' got SLVERR.");
    expect(memory.read(3, 6)).toEqual([1, 0, 0, 0, 0, 1]);
    await expect(master.read(0, 12)).rejects.toThrow("The read at 0x4 on 'from' got DECERR.");
    expect(await master.writeBurst({ addr: 0, burst: 'reserved' }, [9, 9])).toBe('slverr');
    expect(await master.readWord(0)).toBe(0x01010101);
  });
});

test('a reset fails the call that it cuts off, and both models go on after it', () =>
  bench({ memory: { stalls: 0.3 } }, async ({ master, sim, seen }) => {
    await master.writeWord(0x800, 0xcafe);
    const cut = master.write(0, range(200)).catch((error) => error.message);
    await sim.tick(10);
    await sim.reset();
    expect(await cut).toContain('A reset has cut off the burst at 0x0');
    await master.writeWord(0x804, 7);
    expect(await master.read(0x800, 5)).toEqual([0xfe, 0xca, 0, 0, 7]);
    seen.expectIdle();
  }));

test('a slave that does not answer fails the run', () =>
  expect(simulate(Wires, { clock: '100MHz' }, (dut) => axiMaster(dut.from, { limit: 20 }).readWord(8))).rejects.toThrow(
    "nothing has moved on 'from' for 20 cycles of the read at 0x8",
  ));

test.each([
  [(dut) => axiMemory(dut.to, { stalls: 1 }), 'stalls must be a chance'],
  [(dut) => axiMemory(dut.to, { stalls: { x: 0.5 } }), "stalls has no option 'x'"],
  [(dut) => axiMemory(dut.to, { writeOrder: 'first' }), 'writeOrder must be one of'],
  [(dut) => axiMemory(dut.to).write(-1, [0]), 'An address must be'],
  [(dut) => axiMemory(dut.from), 'is driven by the design'],
  [(dut) => axiMaster(dut.to), 'is driven by the design'],
  [(dut) => axiMaster(dut.from).write(0, [256]), 'A byte must be'],
  [(dut) => axiMaster(dut.from).write(0, 5), 'Expected a list of bytes'],
  [(dut) => axiMaster(dut.from).readBurst({ address: 0 }), "A burst has no option 'address'"],
  [(dut) => axiMonitor(dut.to.aw), "'to.aw' is no Axi4 port"],
])('misuse %# is refused', (misuse, message) =>
  expect(simulate(Wires, { clock: '100MHz' }, async (dut) => misuse(dut))).rejects.toThrow(message),
);
