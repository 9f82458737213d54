import fc from 'fast-check';
import { range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { simulate } from 'plesio/sim';
import { axiMaster, axiMemory, legalDelays, spiSlave } from 'plesio/testing';
import { synthesize } from 'plesio/toolchain';
import { describe, expect, test } from 'vitest';
import * as acquisition from '../examples/acquisition.js';
import * as bridge from '../examples/bridge.js';
import * as counter from '../examples/counter.js';
import * as stack from '../examples/fault-tolerant-stack.js';
import * as computer from '../examples/rv32i.js';
import { assemble } from '../examples/rv32i/assembler.js';
import * as uart from '../examples/uart.js';
import { benchAround, CLOCK } from './support/designs.js';
import { lacks, lint, runIcarus } from './support/tools.js';
import { problemsInYosys } from './support/yosys-check.js';

const EXAMPLES = [counter, uart, bridge, acquisition, computer, stack].map((example) => ({
  ...example,
  design: typeof example.default === 'function' ? example.default() : example.default,
}));

test.each(EXAMPLES)('the testbench of $design.name passes', ({ design, simulation, testbench }) =>
  expect(simulate(design, simulation, testbench)).resolves.toBeUndefined(),
);

describe.each(EXAMPLES.map(({ design }) => design))('the export of $name', (design) => {
  test.skipIf(lacks('verilator'))('lints, and is Verilog-2005', () => {
    expect(lint(design)).toBe('');
    if (!lacks('iverilog')) expect(runIcarus(design, benchAround(design, '$display("ran");'))).toEqual(['ran']);
  });

  test("passes Yosys's check", async () => expect(await problemsInYosys(design)).toEqual([]));

  test.runIf(process.env.PLESIO_LONG || design === bridge.default)('synthesises', async () => {
    expect(Object.keys((await synthesize(design)).cells).join()).toMatch(/^SB_\w+(,SB_\w+)*$/);
  });
});

describe('the acquisition system', () => {
  const { Acquisition, REGISTERS, simulation } = acquisition;

  test('has no finding and no waiver', () =>
    expect(checkCrossings(Acquisition)).toMatchObject({ findings: [], waived: [] }));

  test('pauses the converter while the memory is away, and loses no sample', () =>
    simulate(Acquisition, simulation, async ({ control, converter, memory }, sim) => {
      const adc = spiSlave(converter.spi, { width: 16, replies: range(40) });
      const ram = axiMemory(memory.axi);
      const processor = axiMaster(control.axi);
      await processor.writeWord(REGISTERS.count, 30);
      await processor.writeWord(REGISTERS.start, 1);
      await sim.wait('1us');
      sim.stopClock(memory);
      await sim.wait('60us');
      expect(adc.words).toHaveLength(16);
      sim.startClock(memory);
      await sim.until(() => control.interrupt.get());
      expect(ram.read(0, 60)).toEqual(range(30).flatMap((sample) => [sample, 0]));
    }));
});

describe('the fault-tolerant stack', () => {
  const { FaultTolerantStack, readingsAround, runWith, simulation, traitors } = stack;
  const { design } = EXAMPLES.at(-1);
  const run = (chip, options, traitor, readings) =>
    simulate(chip, { ...simulation, ...options }, (dut, sim) => runWith(dut, sim, traitor, readings));

  test('has no finding, no waiver and no synchronizer', () => {
    const { findings, waived, crossings } = checkCrossings(design);
    expect([findings, waived]).toEqual([[], []]);
    expect(new Set(crossings.map(({ kind, form, verdict }) => `${kind} ${form} ${verdict}`))).toEqual(
      new Set(['data bounded-skew safe', 'reset none exempt']),
    );
  });

  test('agrees with any traitor and any legal delays, with no violation between correct units', async () => {
    const cases = fc.sample(fc.noBias(fc.tuple(traitors, legalDelays(design))), { seed: 1, numRuns: 2 });
    let provoked = 0;
    for (const [seed, [traitor, delays]] of cases.entries()) {
      const { results, betweenCorrect, byTraitor } = await run(
        design,
        { seed, delays },
        traitor,
        readingsAround(traitor),
      );
      expect([results, betweenCorrect]).toEqual([range(4).map(() => [9, results[0][1]]), new Set()]);
      provoked += byTraitor;
    }
    expect(provoked).toBeGreaterThan(0);
  });

  // The clocks are at their fastest, the links at their slowest, and unit 0 is a little behind the others.
  const late = Object.fromEntries([1, 2, 3, 4].map((from) => [`darts.wire${from}to0`, '700ps']));
  const delays = { '*': 'min', cluster: 'max', ...late };
  const twoFaced = { faulty: [4], branches: { 'cluster.member1.from4_data': { kind: 'stuck', value: false } } };

  test('lets a unit that has not heard the traitor follow those whose vote it has tipped', async () =>
    expect(await run(design, { delays }, twoFaced, [[5, 6, 6, 5, 5]])).toMatchObject({
      results: [[5], [5], [5], [5]],
      betweenCorrect: new Set(),
    }));

  test('has violations at the same delays, and findings, if its links are too shallow', async () => {
    const shallow = FaultTolerantStack({ depth: 2, prefill: 1, unchecked: true });
    const { betweenCorrect } = await run(shallow, { delays }, twoFaced, [[5, 6, 6, 5, 5]]);
    expect([...betweenCorrect].sort()).toEqual([1, 2, 3].map((to) => `cluster.member${to}.receiver0.ring.word`));
    expect(checkCrossings(shallow).findings).toMatchObject(range(20).map(() => ({ rule: 'skew-too-large' })));
  });
});

describe('the RV32I core', () => {
  test('is fed the standard encodings', () => {
    const source =
      'top: addi a0, zero, -1\n sw ra, 12(sp)\n sub a0, a0, a1\n srai a0, a0, 3\n beq a0, a1, top\n jal ra, top\n lui a0, 0x12345\n lw ra, 12(sp)\n ebreak';
    expect(assemble(source)).toEqual([
      0xfff00513, 0x00112623, 0x40b50533, 0x40355513, 0xfeb508e3, 0xfedff0ef, 0x12345537, 0x00c12083, 0x00100073,
    ]);
  });

  const machine = computer.Computer({ program: [] });
  /** What the lines leave in `a0`, given `a1` and `a2`. */
  const resultOf = (lines, a, b) =>
    simulate(machine, { ...CLOCK, reset: 'manual' }, async (dut, sim) => {
      sim
        .memory('ram')
        .load(assemble(`li a1, ${a}\n li a2, ${b}\n ${lines}\n end: li t0, 0x80000000\n sw a0, 0(t0)\n ebreak`));
      await sim.until(() => dut.halted.get(), { limit: 200 });
      return dut.result.get();
    });

  const ARITHMETIC = {
    add: (a, b) => a + b,
    sll: (a, b) => a << b,
    slt: (a, b) => a < b,
    sltu: (a, b) => a >>> 0 < b >>> 0,
    xor: (a, b) => a ^ b,
    srl: (a, b) => a >>> b,
    sra: (a, b) => a >> b,
    or: (a, b) => a | b,
    and: (a, b) => a & b,
  };
  const BRANCHES = {
    beq: (a, b) => a === b,
    bne: (a, b) => a !== b,
    blt: ARITHMETIC.slt,
    bge: (a, b) => a >= b,
    bltu: ARITHMETIC.sltu,
    bgeu: (a, b) => a >>> 0 >= b >>> 0,
  };
  const immediateFor = (name, b) => (/^s[lr][la]$/.test(name) ? b & 31 : (b << 20) >> 20);
  const bytesOf = (word) => new DataView(Int32Array.of(word).buffer);
  const loads = [
    ['lb', 'getInt8', 1],
    ['lbu', 'getUint8', 1],
    ['lh', 'getInt16', 2],
    ['lhu', 'getUint16', 2],
    ['lw', 'getInt32', 4],
  ];
  const stores = [
    ['sb', 'setInt8', 1],
    ['sh', 'setInt16', 2],
    ['sw', 'setInt32', 4],
  ];
  const atEachOffset = (rows, make) =>
    rows.flatMap(([name, method, size]) => range(4 / size).map((index) => make(name, method, index * size)));

  const CASES = [
    ...Object.entries({ ...ARITHMETIC, sub: (a, b) => a - b }).map(([name, meaning]) => [
      () => `${name} a0, a1, a2`,
      meaning,
    ]),
    ...Object.entries(ARITHMETIC).map(([name, meaning]) => [
      (b) => `${name === 'sltu' ? 'sltiu' : `${name}i`} a0, a1, ${immediateFor(name, b)}`,
      (a, b) => meaning(a, immediateFor(name, b)),
    ]),
    ...Object.entries(BRANCHES).map(([name, meaning]) => [() => `li a0, 1\n ${name} a1, a2, end\n li a0, 0`, meaning]),
    ...atEachOffset(loads, (name, method, offset) => [
      () => `sw a1, 512(zero)\n ${name} a0, ${512 + offset}(zero)`,
      (a) => bytesOf(a)[method](offset, true),
    ]),
    ...atEachOffset(stores, (name, method, offset) => [
      () => `sw a1, 512(zero)\n ${name} a2, ${512 + offset}(zero)\n lw a0, 512(zero)`,
      (a, b) => {
        const bytes = bytesOf(a);
        bytes[method](offset, b, true);
        return bytes.getInt32(0, true);
      },
    ]),
    [(b) => `auipc a0, ${b >>> 12}`, (_, b) => 16 + (b & ~0xfff)],
    [() => 'jal a0, end\n li a0, 0', () => 20],
    [() => 'addi t1, zero, 30\n jalr a0, 3(t1)\n li a0, 0', () => 24],
    [() => 'add zero, a1, a2\n fence\n add a0, zero, zero', () => 0],
  ];

  test('runs every instruction', () =>
    fc.assert(
      fc.asyncProperty(fc.integer(), fc.integer(), async (a, b) => {
        for (const [lines, meaning] of CASES)
          expect(await resultOf(lines(b), a, b), lines(b)).toBe(Number(meaning(a, b)) >>> 0);
      }),
      { seed: 1, numRuns: 40, examples: [[-5, -5]] },
    ));
});
