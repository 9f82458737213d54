import fc from 'fast-check';
import { Bool, Bundle, elaborate, range, SInt, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import {
  ByteEnableRam,
  RetimedDualPortRam,
  SimpleDualPortRam,
  TrueDualPortByteEnableRam,
  TrueDualPortRam,
} from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { toVerilog } from 'plesio/verilog';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const RUNS = { seed: 1, numRuns: 20 };
const MODES = ['read-first', 'write-first', 'dont-care'];
const CONTENTS = { type: UInt(24), depth: 5, init: [0x111111, 0x222222] };
const ALL_BYTES = 0b111;
const RAMS = { SimpleDualPortRam, ByteEnableRam, TrueDualPortRam, TrueDualPortByteEnableRam };

const accesses = fc.record({
  enable: fc.constantFrom(true, true, true, false),
  write: fc.boolean(),
  address: fc.nat(CONTENTS.depth - 1),
  data: fc.noBias(fc.nat(0xffffff)),
  bytes: fc.nat(ALL_BYTES),
});
const scripts = fc.array(fc.tuple(accesses, accesses), { minLength: 30, maxLength: 60 });

/** The ports of any of the RAMs behind one face. `narrow` cuts an access down to what the port can do. */
function portsOf(dut) {
  if (dut.read) {
    const narrow = (bytes) => (access) => ({ ...access, write: bytes !== 0, bytes });
    return [
      { pins: dut.write, narrow: narrow(ALL_BYTES), input: dut.write.data },
      { pins: dut.read, narrow: narrow(0), output: dut.read.data },
    ];
  }
  return (dut.a ? [dut.a, dut.b] : [dut]).map((pins) => ({
    pins,
    narrow: (access) => (pins.byteEnable ? access : { ...access, bytes: ALL_BYTES }),
    input: pins.writeData,
    output: pins.readData,
  }));
}

function drive({ pins, input }, { enable = true, write = false, address, data = 0, bytes = ALL_BYTES }) {
  pins.enable.set(enable);
  pins.address.set(address);
  pins.write?.set(write);
  pins.byteEnable?.set(bytes);
  input?.set(data);
}

const startingWords = () => range(CONTENTS.depth).map((address) => CONTENTS.init[address] ?? 0);
const stores = ({ enable, write, bytes }) => enable && write && bytes !== 0;

function store(words, access) {
  if (!stores(access)) return;
  const mask = range(3).reduce((bits, byte) => bits | (((access.bytes >> byte) & 1) * (0xff << (8 * byte))), 0);
  words[access.address] = (words[access.address] & ~mask) | (access.data & mask);
}

/** Runs a RAM on one clock beside an array that behaves as `mode` says. */
const followsModel = (ram, mode) =>
  fc.assert(
    fc.asyncProperty(scripts, (script) =>
      simulate(ram, CLOCK, async (dut, sim) => {
        const ports = portsOf(dut);
        const words = startingWords();
        const shown = [];
        for (const step of script) {
          const now = ports.map((port, index) => port.narrow(step[index]));
          const mayCollide = dut.read && mode !== 'dont-care';
          if (!mayCollide && now[0].address === now[1]?.address && now.some(stores)) now[1].enable = false;
          ports.forEach((port, index) => drive(port, now[index]));
          const old = [...words];
          now.forEach((access) => store(words, access));
          await sim.tick();
          now.forEach((access, index) => {
            if (access.enable) shown[index] = (mode === 'write-first' ? words : old)[access.address];
            if (mode === 'dont-care' && access.enable && access.write) shown[index] = undefined;
            if (shown[index] !== undefined) ports[index].output?.expect(shown[index]);
          });
        }
      }),
    ),
    { ...RUNS, endOnFailure: true },
  );

describe.each(Object.entries(RAMS))('%s', (_, generator) => {
  test.each(MODES)('behaves as an array, %s', (mode) =>
    followsModel(generator({ ...CONTENTS, readDuringWrite: mode }), mode),
  );

  test('is read-first by default, and a write-first one fails that model', async () => {
    await followsModel(generator(CONTENTS), 'read-first');
    const wrong = followsModel(generator({ ...CONTENTS, readDuringWrite: 'write-first' }), 'read-first');
    await expect(wrong).rejects.toMatchObject({ cause: { message: expect.stringMatching(/(read\.d|readD)ata/) } });
  });

  test('reports an address past its end, but only while enabled', async () => {
    const ram = generator(CONTENTS);
    for (const index of range(generator === ByteEnableRam ? 1 : 2)) {
      const access = (enable) =>
        simulate(ram, CLOCK, (dut, sim) => (drive(portsOf(dut)[index], { enable, address: 5 }), sim.tick()));
      await access(false);
      await expect(access(true)).rejects.toThrow(/address.* is 5, but the RAM ends at 4/);
    }
  });

  test('works at depth 1, and through a reset', () =>
    simulate(generator({ type: UInt(24), depth: 1 }), CLOCK, async (dut, sim) => {
      const ports = portsOf(dut);
      const reader = ports.at(-1);
      drive(ports[0], { write: true, address: 0, data: 77 });
      await sim.tick();
      drive(ports[0], { enable: false, address: 0 });
      drive(reader, { address: 0 });
      await sim.reset(2);
      expect(reader.output.get()).toBe(77);
    }));

  test('passes its style and contents on to synthesis', () => {
    const text = (options) => toVerilog(generator(options)).files[0].text;
    expect(text({ ramStyle: 'distributed' })).toMatch(/ram_style = "distributed"[^]*initial/);
    expect(text({ init: 'none' })).not.toMatch(/ram_style|initial/);
  });
});

describe.each([
  ['SimpleDualPortRam', 'dont-care'],
  ...MODES.flatMap((mode) => [
    ['TrueDualPortRam', mode],
    ['TrueDualPortByteEnableRam', mode],
  ]),
])('%s on two clocks, %s', (name, mode) => {
  const ram = RAMS[name]({ ...CONTENTS, readDuringWrite: mode, dualClock: true });

  test('behaves as an array while the ports take turns at each word, whichever side is reset', () =>
    fc.assert(
      fc.asyncProperty(clocking(ram), scripts, (options, script) =>
        simulate(ram, options, async (dut, sim) => {
          const words = startingWords();
          const claims = [[], []];
          const run = async (port, side) => {
            let shown;
            for (const [index, step] of script.entries()) {
              const access = port.narrow(step[side]);
              access.enable &&= !claims[1 - side].includes(access.address);
              // A word stays with its port for one more edge.
              claims[side] = [claims[side].at(-1), access.enable ? access.address : undefined];
              sim.setReset(index % 16 === 8 + side, port.pins);
              drive(port, access);
              await sim.tick(1, port.pins);
              const old = words[access.address];
              store(words, access);
              if (access.enable) shown = mode === 'write-first' ? words[access.address] : old;
              if (mode === 'dont-care' && access.enable && access.write) shown = undefined;
              if (shown !== undefined) port.output?.expect(shown);
            }
            port.pins.enable.set(false);
            await sim.tick(1, port.pins);
            claims[side] = [];
          };
          await Promise.all(portsOf(dut).map(run));
        }),
      ),
      RUNS,
    ));
});

test('a word of any type keeps its fields, and byte 0 is the lowest', () => {
  const type = Bundle({ low: SInt(8), high: UInt(7), last: Bool });
  const ram = TrueDualPortByteEnableRam({ type, init: [{ low: -1, high: 5, last: true }] });
  return simulate(ram, CLOCK, async ({ a, b }, sim) => {
    drive(
      { pins: a, input: a.writeData },
      { write: true, address: 0, bytes: 1, data: { low: -7, high: 0, last: false } },
    );
    await sim.tick();
    a.enable.set(false);
    b.enable.set(true);
    await sim.tick();
    expect(b.readData.get()).toEqual({ low: -7, high: 5, last: true });
  });
});

test('no option gives a finding', () => {
  const types = [UInt(8), Bundle({ tag: UInt(7), last: Bool, value: SInt(64) })];
  const designs = types.flatMap((type) =>
    [1, 6].flatMap((depth) => [
      SimpleDualPortRam({ type, depth, dualClock: true }),
      RetimedDualPortRam({ type, depth, retiming: 'write+address+data' }),
      ...MODES.flatMap((readDuringWrite) => [
        ...Object.values(RAMS).map((generator) => generator({ type, depth, readDuringWrite })),
        TrueDualPortRam({ type, depth, readDuringWrite, dualClock: true }),
        TrueDualPortByteEnableRam({ type, depth, readDuringWrite, dualClock: true }),
      ]),
    ]),
  );
  for (const design of designs) {
    const { findings, waived } = checkCrossings(design);
    expect([...elaborate(design).warnings, ...findings, ...waived]).toEqual([]);
  }
});

test.each([
  [() => SimpleDualPortRam({ depth: 0 }), /depth must be a whole number from 1/],
  [() => SimpleDualPortRam({ ramStyle: 'ultra' }), /ramStyle must be one of 'auto', 'distributed', 'block'/],
  [() => SimpleDualPortRam({ dualClock: true, readDuringWrite: 'write-first' }), /must be 'dont-care'/],
  [() => SimpleDualPortRam({ depth: 2, init: [1, 2, 3] }), /init has 3 words, but the depth is 2/],
  [() => SimpleDualPortRam({ init: 0 }), /init must be a list of words, or 'none'/],
  [() => elaborate(SimpleDualPortRam({ init: [256] })), /256 does not fit/],
  [() => ByteEnableRam({ type: UInt(12) }), /whole number of bytes wide, from 1, not 12 bits/],
  [() => ByteEnableRam({ dualClock: true }), /no option 'dualClock'/],
  [() => TrueDualPortRam({ readDuringWrite: 'RBW' }), /readDuringWrite must be one of/],
  [() => TrueDualPortRam({ dualClock: 1 }), /dualClock must be one of true, false/],
  [() => TrueDualPortByteEnableRam({ type: UInt(0) }), /whole number of bytes/],
])('an illegal option is refused by name: %#', (make, message) => expect(make).toThrow(message));
