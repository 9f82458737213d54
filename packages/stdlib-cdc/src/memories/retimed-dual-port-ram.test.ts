import fc from 'fast-check';
import { range } from 'plesio';
import { RetimedDualPortRam } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const DEPTH = 3;
const request = fc.record({ enable: fc.boolean(), address: fc.nat(DEPTH - 1), data: fc.noBias(fc.nat(255)) });

// A read in cycle t shows in cycle t + latency, and sees the writes up to cycle t - age.
test.each([
  [{ retiming: 'none' }, 0, 1],
  [{ retiming: 'data' }, 1, 1],
  [{ retiming: 'address' }, 1, 1],
  [{ retiming: 'address+data' }, 2, 1],
  [{ retiming: 'write' }, 0, 2],
  [{ retiming: 'write+data' }, 1, 2],
  [{ retiming: 'write+address' }, 1, 1],
  [{ retiming: 'write+address+data' }, 2, 1],
  [{ retiming: 'address', readDuringWrite: 'write-first' }, 1, 0],
])('%j reads in %i cycles what was written at least %i before', (options, latency, age) => {
  const ram = RetimedDualPortRam({ depth: DEPTH, ...options });
  return fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(request, request), { minLength: 30, maxLength: 50 }), (script) =>
      simulate(ram, CLOCK, async ({ write, read }, sim) => {
        const wordAt = (address, time) =>
          script.findLast(([{ enable, address: at }], cycle) => cycle <= time && enable && at === address)?.[0].data ??
          0;
        for (const [now, [writing, reading]] of script.entries()) {
          write.enable.set(writing.enable);
          write.address.set(writing.address);
          write.data.set(writing.data);
          read.enable.set(reading.enable);
          read.address.set(reading.address);
          const issued = script.findLastIndex(
            ([, { enable }], cycle) => cycle <= now - latency && (enable || !latency),
          );
          if (issued >= 0) expect(read.data.get()).toBe(wordAt(script[issued][1].address, issued - age));
          await sim.tick();
        }
      }),
    ),
    { seed: 1, numRuns: 15 },
  );
});

test('with sharedEnable, a word moves on only at the next enabled edge', () =>
  simulate(RetimedDualPortRam({ init: [7], sharedEnable: true }), CLOCK, async ({ read }, sim) => {
    const seen = [];
    for (const cycle of range(4)) {
      read.enable.set(cycle % 3 === 0);
      await sim.tick();
      seen.push(read.data.get());
    }
    expect(seen).toEqual([0, 0, 0, 7]);
  }));

test.each(['write', 'read'])('a %s past the end is reported', (side) =>
  expect(
    simulate(RetimedDualPortRam({ depth: 1 }), CLOCK, (dut, sim) => {
      dut[side].enable.set(true);
      dut[side].address.set(1);
      return sim.tick();
    }),
  ).rejects.toThrow(`${side}.address is 1, but the RAM ends at 0`),
);

test.each([
  [{ retiming: 3 }, /retiming must be one of 'none', 'data'/],
  [{ retiming: 'data', sharedEnable: true }, /sharedEnable needs two read registers/],
  [{ readDuringWrite: 'dont-care' }, /readDuringWrite must be one of 'read-first', 'write-first', not/],
  [{ retiming: 'write', readDuringWrite: 'write-first' }, /no effect without a read register/],
])('%j is refused', (options, message) => expect(() => RetimedDualPortRam(options)).toThrow(message));
