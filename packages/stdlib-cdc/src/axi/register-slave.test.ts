import fc from 'fast-check';
import { range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { AxiRegisterSlave } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { axiMaster, axiMonitor, monitor } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CYCLE = 10_000_000n;
const Four = AxiRegisterSlave({ registers: 4, memory: true, idWidth: 2 });
const Bare = AxiRegisterSlave({ registers: 2, resetValues: [0xdeadbeef] });
const merged = (old, word, strobes) =>
  range(4).reduce((sum, lane) => sum + ((((strobes >> lane) & 1 ? word : old) >>> (8 * lane)) & 255) * 256 ** lane, 0);

/** Loops the registers back, plays the memory, and lists what happens on the user's side. */
function serve(sim, { registers, memory }, { latency = 1, loops = true }) {
  const events = [];
  const words = new Map();
  const answers = Array(latency - 1).fill(0);
  sim.fork(async () => {
    for (;;) {
      if (loops) for (const register of registers) register.readData.set(register.writeData.get());
      await sim.tick();
      const cycle = sim.cycles();
      registers.forEach(({ write, writeData, read }, register) => {
        if (write.sampled()) events.push({ cycle, register, wrote: writeData.sampled() });
        if (read.sampled()) events.push({ cycle, register, read: true });
      });
      if (!memory) continue;
      const { address, write, writeData, read } = memory.sampled();
      if (write) events.push({ cycle, address, write });
      if (write) words.set(address, merged(words.get(address) ?? 0, writeData, write));
      if (read) events.push({ cycle, address, read });
      // The word is there for one cycle only.
      answers.push(read ? (words.get(address) ?? 0) : 0xbadbad);
      memory.readData.set(answers.shift());
    }
  });
  return events;
}

const bench = (design, { seed = 1, watch = true, assertions, master, ...user }, run) =>
  simulate(design, { clock: '100MHz', seed, assertions }, (dut, sim) =>
    run({
      dut,
      sim,
      events: serve(sim, dut, user),
      seen: watch && axiMonitor(dut.axi),
      master: axiMaster(dut.axi, { limit: 500, ...master }),
    }),
  );

const anyBurst = fc
  .record({
    id: fc.nat(3),
    addr: fc.nat(63),
    size: fc.nat(2),
    burst: fc.constantFrom('fixed', 'incr', 'wrap'),
    len: fc.nat(15),
  })
  .map((burst) =>
    burst.burst === 'wrap'
      ? { ...burst, addr: (burst.addr >> burst.size) << burst.size, len: [1, 3, 7, 15][burst.len % 4] }
      : burst,
  );

/** The address of each beat, stepped as the standard describes it. */
function addressesOf({ addr, size, burst, len }) {
  const bytes = 2 ** size;
  const block = bytes * (len + 1);
  const addresses = [addr];
  while (addresses.length <= len) {
    const next = (Math.floor(addresses.at(-1) / bytes) + 1) * bytes;
    addresses.push(burst === 'fixed' ? addr : burst === 'wrap' && next % block === 0 ? next - block : next);
  }
  return addresses;
}
const lanesOf = (address, size) => (2 ** (2 ** size - (address % 2 ** size)) - 1) << (address % 4);

const matchesModel = (design, user = {}) =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.record({ stalls: fc.constantFrom(0, 0.3, 0.7), dataDelay: fc.integer({ min: -4, max: 4 }) }),
      fc.array(fc.tuple(anyBurst, fc.nat(), fc.array(anyBurst, { maxLength: 3 })), { minLength: 1, maxLength: 5 }),
      (seed, master, steps) =>
        bench(design, { seed, master, ...user }, async ({ dut, master, seen, events }) => {
          const model = Array(40).fill(0);
          const isMapped = (address) => dut.memory !== undefined || address < 4 * dut.registers.length;
          for (const [burst, salt, reads] of steps) {
            const addresses = addressesOf(burst);
            const beats = addresses.map((address, beat) => {
              const data = Math.imul(salt + beat + 1, 0x9e3779b1) >>> 0;
              const strb = lanesOf(address, burst.size) & ((data >> 8) | (data >> 16));
              if (isMapped(address)) model[address >> 2] = merged(model[address >> 2], data, strb);
              return { data, strb };
            });
            expect(await master.writeBurst(burst, beats)).toBe(addresses.every(isMapped) ? 'okay' : 'decerr');

            const before = events.length;
            const got = await Promise.all(reads.map((each) => master.readBurst(each)));
            const places = reads.flatMap(addressesOf);
            expect(got.flat().map(({ data, resp }) => [data, resp])).toEqual(
              places.map((address) => [model[address >> 2], isMapped(address) ? 'okay' : 'decerr']),
            );
            expect(
              events.slice(before).map(({ register, address }) => register ?? address / 4 + dut.registers.length),
            ).toEqual(places.filter(isMapped).map((address) => address >> 2));
          }
          seen.expectIdle();
        }),
    ),
    { seed: 1, numRuns: 40, endOnFailure: user.latency !== undefined },
  );

describe.each([
  { registers: 4, memory: true },
  { registers: 1, memory: true, addressWidth: 7 },
  { registers: 16, addressWidth: 64 },
])('with %o', (options) => {
  const design = AxiRegisterSlave({ ...options, idWidth: 2 });
  test('bursts of every kind match a model, with one pulse for each beat read', () => matchesModel(design));
  test('there is no finding', () => expect(checkCrossings(design).findings).toEqual([]));
});

test('a memory that answers a cycle late does not match', async () => {
  const { cause } = await matchesModel(Four, { latency: 2 }).catch((error) => error);
  expect(cause.message).toContain('to deeply equal');
});

test('behind eight registers, 0x24 is address 4 of the memory', () =>
  bench(AxiRegisterSlave({ memory: true }), {}, async ({ master, events }) => {
    await master.writeWord(0x24, 1);
    expect(events).toMatchObject([{ address: 4, write: 15 }]);
  }));

test('the bytes 0x12 to 0x1d reach four words of the memory', () =>
  bench(Four, {}, async ({ master, events }) => {
    await master.write(0x12, range(12));
    expect(events.map(({ address, write }) => [address, write])).toEqual([
      [0, 0b1100],
      [4, 0b1111],
      [8, 0b1111],
      [12, 0b0011],
    ]);
  }));

test('at the boundary the last register and the first word are written in one cycle', () =>
  bench(Four, {}, async ({ dut, master, events }) => {
    const [w, b] = [monitor(dut.axi.w), monitor(dut.axi.b)];
    await master.writeBurst({ addr: 8 }, [5, 6, 7, 8]);
    const first = Number(w.times[0] / CYCLE);
    expect(events).toEqual([
      { cycle: first + 1, register: 2, wrote: 5 },
      { cycle: first + 2, register: 3, wrote: 6 },
      { cycle: first + 2, address: 0, write: 15 },
      { cycle: first + 3, address: 4, write: 15 },
    ]);
    expect(b.times).toEqual([w.times[3] + 2n * CYCLE]);
  }));

test('a read moves a beat in every cycle', () =>
  bench(Four, {}, async ({ dut, master }) => {
    const r = monitor(dut.axi.r);
    await master.read(0, 1024);
    expect(r.times[255] - r.times[0]).toBe(255n * CYCLE);
  }));

test('a register is sampled with its pulse, so it can pop a FIFO under back-pressure', () =>
  bench(Four, { loops: false, master: { stalls: 0.7 } }, async ({ dut, sim, master }) => {
    sim.fork(async () => {
      for (let head = 0; ; head += Number(dut.registers[1].read.sampled())) {
        dut.registers[1].readData.set(head);
        await sim.tick();
      }
    });
    const bursts = await Promise.all(range(3).map(() => master.readBurst({ addr: 4, burst: 'fixed', len: 15 })));
    expect(bursts.flat().map(({ data }) => data)).toEqual(range(48));
  }));

test('a read wins a tie, and further reads do not starve the write', () =>
  bench(Four, {}, async ({ master, events }) => {
    await Promise.all([master.writeWord(0, 1), ...range(3).map(() => master.readWord(0))]);
    expect(events.map(({ read }) => (read ? 'read' : 'write'))).toEqual(['read', 'write', 'read', 'read']);
  }));

test('a beat without strobes gives no pulse', () =>
  bench(Four, {}, async ({ master, events }) => {
    expect([await master.writeBurst({ addr: 0 }, [{ data: 1, strb: 0 }]), events]).toEqual(['okay', []]);
  }));

test.each([
  { burst: 'reserved', len: 3 },
  { size: 3, len: 3 },
  { size: 4, len: 0 },
  { burst: 'wrap', len: 2 },
  { burst: 'wrap', len: 31 },
  { burst: 'wrap', len: 3, addr: 2 },
])('%o gets SLVERR, touches nothing and leaves the bus working', (illegal) =>
  bench(Four, { watch: false, master: { stalls: 0.3 } }, async ({ master, events }) => {
    const burst = { addr: 8, ...illegal };
    expect(await master.writeBurst(burst, range(burst.len + 1))).toBe('slverr');
    expect((await master.readBurst(burst)).map(({ resp, last }) => [resp, last])).toEqual(
      range(burst.len + 1).map((beat) => ['slverr', beat === burst.len]),
    );
    expect(events).toEqual([]);
    await master.writeWord(0, 9);
    expect(await master.readWord(0)).toBe(9);
  }),
);

test.each([
  ['early', 3, true],
  ['missing', 0, false],
])('a WLAST that is %s is reported, and gets SLVERR', async (_, len, last) => {
  const run = (assertions) =>
    bench(Four, { watch: false, assertions }, ({ master }) => master.writeBurst({ addr: 0, len }, [{ data: 1, last }]));
  await expect(run(true)).rejects.toThrow('WLAST must mark the last beat');
  expect(await run(false)).toBe('slverr');
});

test('a reset in mid-burst restores the reset values, and leaves nothing stale', () =>
  bench(Bare, { master: { stalls: { r: 0.9 } } }, async ({ sim, master, seen }) => {
    await master.write(0, range(8));
    const cut = master.readBurst({ addr: 0, burst: 'fixed', len: 15 }).catch(() => 'cut');
    await sim.tick(12);
    await sim.reset();
    expect([await cut, await master.readWord(0), await master.readWord(4)]).toEqual(['cut', 0xdeadbeef, 0]);
    seen.expectIdle();
  }));

test('the registers may fill the address space', () =>
  bench(AxiRegisterSlave({ registers: 1, addressWidth: 2 }), {}, async ({ master }) => {
    await master.write(1, [7]);
    expect(await master.readWord(0)).toBe(0x700);
  }));

test.each([
  [{ registers: 3 }, 'registers must be a power of two, not 3'],
  [{ registers: 0 }, 'registers must be a whole number from 1'],
  [{ registers: 1, resetValues: [1, 2] }, 'resetValues must be a list of at most 1'],
  [{ resetValues: [2 ** 32] }, 'resetValues[0] must be'],
  [{ addressWidth: 5, memory: true }, 'addressWidth must be a whole number from 6'],
  [{ memory: 1 }, 'memory must be one of'],
])('%o is refused', (options, message) => expect(() => AxiRegisterSlave(options)).toThrow(message));
