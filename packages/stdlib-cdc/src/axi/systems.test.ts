import fc from 'fast-check';
import {
  Bool,
  Bundle,
  connect,
  Domain,
  Flipped,
  Input,
  instance,
  Memory,
  Module,
  Output,
  range,
  Reg,
  UInt,
  withDomain,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { Axi4, AxiBurstMaster, AxiByteMaster, AxiClockCrossing, AxiRegisterSlave } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { axiMemory, axiMonitor, clocking, receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const SPACE = 128;
const CHANNELS = ['aw', 'w', 'b', 'ar', 'r'];

/** A slave whose four registers read back, followed by a RAM. */
const Storage = Module('Storage', { axi: Flipped(Axi4()) }, ({ axi }) => {
  const slave = instance(AxiRegisterSlave({ registers: 4, memory: true }));
  connect(axi, slave.axi);
  for (const register of slave.registers) register.readData.set(register.writeData);
  const { address, write, writeData, read, readData } = slave.memory;
  const ram = Memory(UInt(32), SPACE / 4, { init: [0] });
  ram.write(address.slice(6, 2), writeData, { mask: write });
  readData.set(ram.readSync(address.slice(6, 2), { enable: read }));
});

/** Joins two ends as `connect` does, but a channel stands still while its bit of `holds` is high. It shows the bus on `tap`. */
function connectWithStalls(master, slave, holds, tap) {
  CHANNELS.forEach((channel, index) => {
    const [from, to] = channel === 'b' || channel === 'r' ? [slave, master] : [master, slave];
    // What has been offered must stay, so a stall can only come before.
    const isOffered = Reg(Bool, { reset: false });
    const isOpen = isOffered.or(holds.bit(index).not());
    const [valid, ready] = [from[channel].valid.and(isOpen), to[channel].ready.and(isOpen)];
    isOffered.set(valid.and(ready.not()));
    to[channel].valid.set(valid);
    to[channel].data.set(from[channel].data);
    from[channel].ready.set(ready);
    tap[channel].set({ valid, ready, data: from[channel].data });
  });
}

const Tap = Bundle(
  Object.fromEntries(
    Object.entries(Axi4().inner.fields).map(([channel, stream]) => [
      channel,
      Output(Bundle({ valid: Bool, ready: Bool, data: (stream.inner ?? stream).fields.data.inner })),
    ]),
  ),
);

function systemOf(Master, { crosses, hasSlave }) {
  const { write, read } = Master.ports;
  const farPorts = hasSlave ? { holds: Input(UInt(5)), tap: Tap } : { axi: Axi4() };
  const ports = crosses
    ? { near: Domain({ write, read }), far: Domain(farPorts) }
    : { near: Domain({ write, read, ...farPorts }) };
  return Module('System', ports, ({ near, far = near }) => {
    const master = instance(Master, { domain: near });
    connect(master.write, near.write);
    connect(master.read, near.read);
    const crossing =
      crosses && instance(AxiClockCrossing({ depth: 4, requestDepth: 2 }), { upstream: near, downstream: far });
    if (crossing) connect(master.axi, crossing.upstream.axi);
    const bus = crossing ? crossing.downstream.axi : master.axi;
    if (hasSlave) withDomain(far, () => connectWithStalls(bus, instance(Storage).axi, far.holds, far.tap));
    else connect(bus, far.axi);
  });
}

// Both move units of their user's words: 32 bits at aligned addresses, and single bytes anywhere.
const MASTERS = [
  { Master: AxiBurstMaster({ maxBeats: 4 }), unit: 4, wordOf: (data) => ({ data, strobes: 15 }) },
  { Master: AxiByteMaster({ maxBeats: 4, userWidth: 8 }), unit: 1, wordOf: (data) => data },
];
const ROUTES = [
  { crosses: false, hasSlave: true },
  { crosses: true, hasSlave: true },
  { crosses: true, hasSlave: false },
];

describe.each(MASTERS)('$Master.name', ({ Master, unit, wordOf }) => {
  const half = SPACE / unit / 2;
  const pieces = fc.array(fc.tuple(fc.nat(half - 1), fc.integer({ min: 1, max: half / 2 }), fc.boolean()), {
    minLength: 1,
    maxLength: 3,
  });

  test.each(ROUTES)('reads back what it wrote, with stalls on all five channels and %o', async (route) => {
    const design = systemOf(Master, route);
    let events = 0;
    expect(checkCrossings(design)).toMatchObject({ findings: [], waived: [] });
    await fc.assert(
      fc.asyncProperty(clocking(design), pieces, fc.array(fc.nat(31), { minLength: 8 }), (options, drawn, holds) =>
        simulate(design, options, async ({ near, far = near }, sim) => {
          const seen = axiMonitor(far.tap ?? far.axi, { maxBeats: 4, maxOpen: 4 });
          if (!route.hasSlave) axiMemory(far.axi, { stalls: 0.4 });
          else {
            sim.fork(async () => {
              for (const pattern = [...holds, 0]; ; await sim.tick(1, far))
                far.holds.set(pattern[sim.cycles(far) % pattern.length]);
            });
          }
          const model = Array(2 * half).fill(0);
          const fetch = async (first, size) => {
            const command = { address: first * unit, size, lowLatency: false };
            const [, got] = await Promise.all([
              send(near.read.command, [command]),
              receive(near.read.words, size, { gaps: [0, 2] }),
            ]);
            return got;
          };
          for (const [first, size, lowLatency] of drawn) {
            const values = range(size).map((index) => Math.imul(first + size + index, 0x9e3779b1) >>> (32 - 8 * unit));
            model.splice(first, size, ...values);
            // A read of what no write reaches competes for the bus.
            const [untouched] = await Promise.all([
              fetch(1.5 * half, half / 2),
              send(near.write.command, [{ address: first * unit, size, lowLatency }]),
              send(near.write.words, values.map(wordOf)),
              sim.until(() => near.write.done.get(), { domain: near }),
            ]);
            expect(untouched).toEqual(model.slice(1.5 * half));
          }
          expect(await fetch(0, 1.5 * half)).toEqual(model.slice(0, 1.5 * half));
          seen.expectIdle();
          events += sim.metastableEvents().length;
        }),
      ),
      { seed: 1, numRuns: 12 },
    );
    expect(events > 0).toBe(route.crosses);
  });

  test('gets an error for an address that the slave lacks, and goes on', () => {
    const design = Module('Pair', { write: Master.ports.write, read: Master.ports.read }, (io) => {
      const [master, slave] = [instance(Master), instance(AxiRegisterSlave({ registers: 2, resetValues: [7] }))];
      connect(master.write, io.write);
      connect(master.read, io.read);
      connect(master.axi, slave.axi);
      for (const register of slave.registers) register.readData.set(register.writeData);
    });
    return simulate(design, { clock: '100MHz', seed: 1 }, async ({ write, read }, sim) => {
      const beyond = [{ address: 4, size: 8, lowLatency: false }];
      const pulse = (port) => sim.until(() => port.get(), { limit: 100 });
      await Promise.all([send(write.command, beyond), send(write.words, range(8).map(wordOf)), pulse(write.error)]);
      await Promise.all([send(read.command, beyond), receive(read.words, 8), pulse(read.error)]);
      await Promise.all([send(read.command, [{ address: 0, size: 1, lowLatency: false }]), pulse(read.done)]);
      expect(await receive(read.words, 1)).toEqual([7]);
    });
  });
});
