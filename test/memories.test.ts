import { Bool, Domain, Input, Memory, Module, Output, range, UInt } from 'plesio';
import { simulate } from 'plesio/sim';
import { synthesize } from 'plesio/toolchain';
import { toVerilog } from 'plesio/verilog';
import { describe, expect, test } from 'vitest';
import { runYosys } from '../packages/toolchain/src/yosys.js';
import { benchAround, CLOCK } from './support/designs.js';
import { lacks, runIcarus } from './support/tools.js';

const Word = UInt(16);

const Ram = (options, depth = 5) => {
  const Address = UInt(depth > 8 ? 8 : 3);
  const ports = {
    address: Input(Address),
    target: Input(Address),
    data: Input(Word),
    write: Input(Bool),
    read: Input(Bool),
    q: Output(Word),
  };
  return Module('Ram', ports, (io) => {
    const words = Memory(Word, depth, options);
    words.write(io.target, io.data, { enable: io.write });
    io.q.set(words.readSync(io.address, { enable: io.read }));
  });
};

const TwoWriters = Module('TwoWriters', { mask: Input(UInt(2)), q: Output(Word) }, (io) => {
  const words = Memory(Word, 4, { init: [] });
  words.write(1, 0x1111);
  words.write(1, 0x2222, { mask: io.mask });
  io.q.set(words.read(1));
});

const init = [0x11, 0x33];
const collision = { read: 1, write: 1, data: 0x22 };

// Each row: the design, the inputs that change before each edge, and `q` at the start and after each edge.
describe.each([
  ['read-first gives the old word', Ram({ init, readDuringWrite: 'read-first' }), [collision, {}], [0, 0x11, 0x22]],
  ['so does the default', Ram({ init }), [collision], [0, 0x11]],
  ['write-first gives the new word', Ram({ init, readDuringWrite: 'write-first' }), [collision], [0, 0x22]],
  [
    'a disabled read holds its word, though that is overwritten',
    Ram({ init }),
    [{ read: 1 }, { ...collision, read: 0 }, {}],
    [0, 0x11, 0x11, 0x11],
  ],
  ['words past the initial contents are 0', Ram({ init }), [{ read: 1, address: 1 }, { address: 4 }], [0, 0x33, 0]],
  [
    'past the end, a read gives 0 and a write does nothing',
    Ram({ init: [1, 2, 3, 4, 5], readDuringWrite: 'write-first' }),
    [
      ...[5, 6, 7].map((address) => ({ ...collision, address, target: address })),
      ...range(5).map((address) => ({ write: 0, address })),
    ],
    [0, 0, 0, 0, 1, 2, 3, 4, 5],
  ],
  [
    'the later write wins, lane by lane',
    TwoWriters,
    [{ mask: 3 }, { mask: 2 }, { mask: 0 }],
    [0, 0x2222, 0x2211, 0x1111],
  ],
])('%s', (_, design, steps, expected) => {
  test('in the simulator', () =>
    simulate(design, { ...CLOCK, reset: 'manual', seed: 1 }, async (dut, sim) => {
      const seen = [dut.q.get()];
      for (const step of steps) {
        for (const [port, value] of Object.entries(step)) dut[port].set(value);
        await sim.tick();
        seen.push(dut.q.get());
      }
      expect(seen).toEqual(expected);
    }));

  test.skipIf(lacks('iverilog'))('in Icarus', () => {
    const show = '$display("%0d", q);';
    const text = steps.map(
      (step) =>
        `${Object.entries(step)
          .map(([port, value]) => `${port} = ${value};`)
          .join(' ')} tick; ${show}`,
    );
    expect(runIcarus(design, benchAround(design, show + text.join('\n'))).map(Number)).toEqual(expected);
  });
});

test('a read on another clock at the same instant sees the old word', () => {
  const design = Module('Two', { w: Domain({ data: Input(Word) }), r: Domain({ q: Output(Word) }) }, ({ w, r }) => {
    const words = Memory(Word, 1, { init: [] });
    words.write(0, w.data, { domain: w });
    r.q.set(words.readSync(0, { domain: r }));
  });
  return simulate(design, { clocks: { w: '10ns', r: '10ns' } }, async ({ w, r }, sim) => {
    w.data.set(7);
    await sim.tick();
    expect(r.q.get()).toBe(0);
    await sim.tick();
    expect(r.q.get()).toBe(7);
  });
});

test('the testbench reaches the words', () =>
  simulate(Ram({ init }), CLOCK, async (dut, sim) => {
    const words = sim.memory('words');
    words.load([7, 8], 3);
    dut.read.set(true);
    dut.address.set(4);
    await sim.tick();
    expect([dut.q.get(), words.read(1), words.depth]).toEqual([8, 0x33n, 5]);
    expect(() => words.write(5, 0)).toThrow('has addresses 0 to 4, not 5');
    expect(() => sim.memory('wards')).toThrow("no memory 'wards'. It has words.");
  }));

describe('block RAM', () => {
  const flipFlops = (cells) =>
    Object.entries(cells).reduce((sum, [type, count]) => sum + (type.startsWith('SB_DFF') ? count : 0), 0);

  test("256 by 16 is one block on an iCE40, and 'dont-care' adds no flip-flop", async () => {
    const cheap = await synthesize(Ram({ readDuringWrite: 'dont-care' }, 256));
    expect([cheap.cells.SB_RAM40_4K, flipFlops(cheap.cells)]).toEqual([1, 0]);
    // 42 keep the old word through a collision, and one gives 0 before the first read.
    const exact = await synthesize(Ram({}, 256));
    expect([exact.cells.SB_RAM40_4K, flipFlops(exact.cells)]).toEqual([1, 43]);
    expect((await synthesize(Ram({ readDuringWrite: 'write-first' }, 256))).cells.SB_RAM40_4K).toBe(1);
  });

  const Masked = Module(
    'Masked',
    {
      w: Domain({ at: Input(UInt(10)), data: Input(Word), mask: Input(UInt(2)) }),
      r: Domain({ at: Input(UInt(10)), q: Output(Word) }),
    },
    ({ w, r }) => {
      const words = Memory(Word, 1000);
      words.write(w.at, w.data, { mask: w.mask, domain: w });
      r.q.set(words.readSync(r.at, { domain: r }));
    },
  );

  test.each([
    ['ice40', { SB_RAM40_4K: 4 }],
    ['ecp5', { DP16KD: 1 }],
    ...(process.env.PLESIO_LONG ? [['xilinx', { RAMB18E1: 1 }]] : []),
  ])('takes two clocks, byte masks and an odd depth on %s', async (target, cells) => {
    expect((await synthesize(Masked, { target })).cells).toMatchObject(cells);
  });

  test('keeps its initial contents', async () => {
    const [{ text }] = toVerilog(Ram({ init: range(256).map(() => 0xffff), readDuringWrite: 'dont-care' }, 256)).files;
    const { read } = await runYosys(['read_verilog Ram.v', 'synth_ice40 -json out.json'], { 'Ram.v': text });
    const block = Object.values(JSON.parse(read('out.json')).modules.Ram.cells).find(
      (cell) => cell.type === 'SB_RAM40_4K',
    );
    expect([block.parameters.INIT_0, block.parameters.INIT_F]).toEqual(['1'.repeat(256), '1'.repeat(256)]);
  });
});
