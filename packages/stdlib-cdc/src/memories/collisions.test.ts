import fc from 'fast-check';
import { Bool, Domain, Input, instance, Module, Output, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { SimpleDualPortRam, TrueDualPortByteEnableRam, TrueDualPortRam } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const TOGETHER = { clocks: { a: '10ns', b: '10ns' }, seed: 1 };

const collides = (run) =>
  run.then(
    () => false,
    (error) => (expect(error.message).toMatch(/the ports of a RAM collide: both use word 3 /), true),
  );

test.each([
  ['read-first', false],
  ['write-first', false],
  ['dont-care', true],
])('a read of the word that is being written, %s: reported is %s', async (readDuringWrite, reported) => {
  const run = simulate(SimpleDualPortRam({ readDuringWrite }), CLOCK, ({ write, read }, sim) => {
    for (const port of [write, read]) {
      port.enable.set(true);
      port.address.set(3);
    }
    return sim.tick();
  });
  expect(await collides(run)).toBe(reported);
});

describe.each([false, true])('two ports at one edge, dualClock: %s', (dualClock) => {
  const [wordRam, byteRam] = [TrueDualPortRam({ dualClock }), TrueDualPortByteEnableRam({ dualClock })];
  const meet = (ram, inputs, afterwards = () => undefined) =>
    simulate(ram, dualClock ? TOGETHER : CLOCK, async (dut, sim) => {
      [dut.a, dut.b].forEach((port, side) => {
        for (const [pin, value] of Object.entries({ enable: true, address: 3, ...inputs[side] })) port[pin].set(value);
      });
      await sim.tick();
      for (const port of [dut.a, dut.b]) port.enable.set(false);
      await sim.tick();
      await afterwards(dut, sim);
    });

  test.each([
    [{}, {}, false],
    [{ write: true }, {}, true],
    [{}, { write: true }, true],
    [{ write: true }, { write: true }, true],
    [{ write: true }, { write: true, address: 4 }, false],
    [{ write: true }, { write: true, enable: false }, false],
  ])('words %j and %j: reported is %s', async (a, b, reported) => {
    expect(await collides(meet(wordRam, [a, b]))).toBe(reported);
  });

  test.each([
    [0b0011, 0b0110, true],
    [0b0001, 0b0000, true],
    [0b0000, 0b0000, false],
  ])('bytes %i and %i: reported is %s', async (a, b, reported) => {
    const inputs = [a, b].map((byteEnable) => ({ write: true, byteEnable }));
    expect(await collides(meet(byteRam, inputs))).toBe(reported);
  });

  test('writes to different bytes of a word both arrive', () =>
    meet(
      byteRam,
      [
        { write: true, byteEnable: 0b0001, writeData: 0x11111111 },
        { write: true, byteEnable: 0b0110, writeData: 0x22222222 },
      ],
      async ({ a }, sim) => {
        a.write.set(false);
        a.enable.set(true);
        await sim.tick();
        expect(a.readData.get()).toBe(0x00222211);
      },
    ));
});

test('across two clocks, a read and a write collide if they are less than the faster period apart', async () => {
  const ram = SimpleDualPortRam({ dualClock: true });
  // Few distinct instants, so that edges often coincide.
  const side = fc.record({ period: fc.constantFrom(2, 2, 3, 4, 5, 8, 32), phase: fc.nat(1), near: fc.nat(8) });
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(side, side, fc.nat(), async (first, second, seed) => {
      const sides = [first, second].map(({ period, phase, near }) => {
        const edge = Math.round((316 + near - phase) / period);
        return { clock: { frequency: `${period}ns`, phase: `${phase}ns` }, edge, time: phase + edge * period };
      });
      const run = simulate(ram, { clocks: { write: sides[0].clock, read: sides[1].clock }, seed }, (dut, sim) =>
        Promise.all(
          [dut.write, dut.read].map(async (port, index) => {
            port.address.set(3);
            await sim.tick(sides[index].edge - 1 - sim.cycles(port), port);
            port.enable.set(true);
            await sim.tick(1, port);
            port.enable.set(false);
            await sim.tick(2, port);
          }),
        ),
      );
      const reported = await collides(run);
      const lead = sides[0].time - sides[1].time;
      const faster = Math.min(first.period, second.period);
      if (Math.abs(lead) !== faster || first.period === second.period) expect(reported).toBe(Math.abs(lead) < faster);
      seen.add(`${Math.sign(lead)} ${reported}`);
    }),
    { seed: 1, numRuns: 400 },
  );
  expect([...seen].sort()).toEqual(['-1 false', '-1 true', '0 true', '1 false', '1 true']);
});

test('a word that was written just before its clock stopped can be read from the second edge on', () =>
  simulate(
    SimpleDualPortRam({ dualClock: true }),
    { clocks: { write: '100ns', read: '7ns' }, seed: 1 },
    async ({ write, read }, sim) => {
      write.data.set(9);
      write.enable.set(true);
      await sim.tick(1, write);
      sim.stopClock(write);
      await sim.tick(1, read);
      read.enable.set(true);
      await sim.tick(40, read);
      expect(read.data.get()).toBe(9);
    },
  ));

test('the exemption covers the words, and not an address from the other clock', () => {
  const Address = UInt(4);
  const findingsWith = (isForeign) =>
    checkCrossings(
      Module(
        'Table',
        {
          host: Domain({ write: Input(Bool), address: Input(Address), data: Input(UInt(8)) }),
          user: Domain({ address: Input(Address), data: Output(UInt(8)) }),
        },
        ({ host, user }) => {
          const ram = instance(SimpleDualPortRam({ dualClock: true }), { write: host, read: user });
          ram.write.enable.set(host.write);
          ram.write.address.set(host.address);
          ram.write.data.set(host.data);
          ram.read.enable.set(true);
          ram.read.address.set(isForeign ? host.address : user.address);
          user.data.set(ram.read.data);
        },
      ),
    ).findings;
  expect(findingsWith(false)).toEqual([]);
  expect(findingsWith(true)).toMatchObject([
    { rule: 'unsynchronized', message: expect.stringMatching(/host.address/) },
  ]);
});
