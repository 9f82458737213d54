import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  Async,
  assert,
  BlackBox,
  Bool,
  clockedBy,
  clockOf,
  concat,
  currentDomain,
  deriveDomain,
  dividedDomain,
  Domain,
  elaborate,
  gatedDomain,
  InOut,
  Input,
  instance,
  invertedDomain,
  Latch,
  Memory,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  Wire,
  withDomain,
} from 'plesio';
import {
  buildTestKit,
  filesOfTestKit,
  injectCrossingFault,
  insertClockTuning,
  insertScan,
  withTester,
} from 'plesio/dft';
import { simulate } from 'plesio/sim';
import { importVerilog } from 'plesio/toolchain';
import { describe, expect, test } from 'vitest';
import { defineRewritten, flatten, topOf } from '@plesio/hdl-core/internal';
import { Random, runOf, setPorts } from '@plesio/sim/internal';
import { TIMED } from '../../../../studies/crossing-faults/chips.js';
import { FiveInARow, Reference } from '../../../../studies/crossing-faults/circuits.js';
import { responsesOf, runInIcarus } from '../../../../test/support/dft.js';
import { lacks, makeFolder } from '../../../../test/support/tools.js';
import { simulatePatterns } from '../diagnosis/dictionary.js';

const Nibble = UInt(4);
const Inverter = BlackBox('Inverter', { i: Input(Nibble), o: Output(Nibble) }, { model: (io) => io.o.set(io.i.not()) });

const Awkward = Module(
  'Awkward',
  {
    a: Domain(
      { x: Input(Nibble), seen: Output(Nibble), pad: InOut(Bool, { pull: 'up' }) },
      { frequency: '10ns', reset: 'async-low' },
    ),
    b: Domain({ out: Output(UInt(29)) }, { frequency: '20ns', edge: 'falling' }),
    c: Domain({ out: Output(Nibble) }, { frequency: '10ns', reset: 'none' }),
    scanEnable: Async(Input(Bool)),
    strobe: Async(Input(Bool)),
  },
  ({ a, b, c, scanEnable, strobe }) => {
    const sent = withDomain(a, () => {
      const count = Reg(Nibble, { reset: 5 });
      count.set(count.add(a.x));
      assert(
        RegNext(count, { reset: 5 })
          .eq(count)
          .or(RegNext(a.x, { reset: 0 }).ne(0)),
        'it moves only when told to',
      );
      const [small, large] = [2, 512].map((depth) => Memory(Nibble, depth, { init: [3] }).named(`words${depth}`));
      for (const memory of [small, large]) memory.write(count.slice(0, 0), a.x, { enable: scanEnable });
      const box = instance(Inverter);
      box.i.set(count);
      a.pad.drive(count.bit(0), count.bit(1));
      const open = Latch(count, { enable: clockOf().not(), init: 0 });
      const flip = Wire(Bool);
      const stuck = Latch(flip, { enable: count.bit(2), init: false });
      flip.set(stuck.or(count.bit(3)));
      const domains = [gatedDomain(a, count.bit(0)), dividedDomain(a, 3), invertedDomain(a)];
      const derived = domains.map((domain) => RegNext(count, { domain, reset: 0 })).reduce((x, y) => x.xor(y));
      const cleared = RegNext(count, {
        domain: deriveDomain(a, { resetWhen: RegNext(count.eq(9), { reset: true }) }),
        reset: 0,
      });
      a.seen.set(concat(clockOf(), a.pad.value, stuck, cleared.bit(1)));
      const signed = count.asSInt().div(a.x.asSInt()).asUInt();
      return concat(
        small.read(a.x.slice(0, 0)),
        large.read(a.x),
        box.o,
        open,
        derived,
        signed,
        count.mul(a.x).slice(5, 2),
        count.bit(0),
      );
    });
    b.out.set(RegNext(sent, { domain: b, reset: 0 }));
    c.out.set(RegNext(RegNext(sent.slice(4, 1), { domain: clockedBy(strobe), init: 0 }), { domain: c, init: 0 }));
  },
);

const VERILOG = `
module lane (input clk, input set, input clear, input d, output reg q);
  initial q = 0;
  always @(posedge clk or posedge set or posedge clear) if (clear) q <= 0; else if (set) q <= 1; else q <= d;
endmodule
module odd (input clk_a, input clk_b, input rst_n, input [3:0] \\in.data , input testMode, output reg [4:1] \\begin , output [1:0] flags);
  reg [7:4] count = 0;
  always @(posedge clk_a or negedge rst_n) if (!rst_n) count <= 0; else count <= count + \\in.data ;
  always @(negedge clk_b) if (testMode) \\begin <= count ^ {2{flags}};
  for (genvar i = 0; i < 2; i = i + 1) begin : g
    lane u (.clk(clk_b), .set(\\in.data [i] & testMode), .clear(!rst_n), .d(count[4 + i]), .q(flags[i]));
  end
endmodule`;

async function imported() {
  const folder = makeFolder();
  writeFileSync(join(folder, 'odd.sv'), VERILOG);
  return importVerilog(join(folder, 'odd.sv'), { top: 'odd' }).finally(() => rmSync(folder, { recursive: true }));
}

/** The outputs of `original`'s ports under random inputs and resets. */
function traceOf(design, original, options) {
  const { ports, cells, domains } = topOf(elaborate(original));
  const clocks = Object.fromEntries(domains.map(({ name }, index) => [name, `${[10, 14, 22][index]}ns`]));
  return simulate(design, { clocks, metastability: false, ...options }, async (_, sim) => {
    const [run, random, trace] = [runOf(sim), new Random(1, 0), []];
    await sim.wait('0.5ns');
    for (const step of range(200)) {
      const inputs = ports.filter(({ direction, role }) => direction === 'input' && role === 'data');
      const { name, net } = inputs[random.uint32() % inputs.length];
      setPorts(run, [{ name, bits: BigInt(random.uint32() % 2 ** cells[net].width) }]);
      if (step % 120 >= 110) sim.setReset(step % 120 < 119);
      await sim.wait('3ns');
      trace.push(
        ports
          .filter(({ direction }) => direction !== 'input')
          .map((port) => run.read(run.program.ports.get(port.name), 'settled'))
          .join(),
      );
    }
    return trace;
  });
}

describe.each([
  ['in TypeScript', async () => Awkward, 'scan', 'setup'],
  ['in Verilog', imported, 'pins', 'hold'],
])('an awkward design %s', async (_, make, load, kind) => {
  const original = await make();
  const kit = await buildTestKit(original, { tuning: { load, taps: 3 }, tests: { patternsPerFault: 2 } });
  const { design, tests, dictionary } = kit;

  test.each(['cycle', 'timed'])('acts as before with scan off and no repair, on the %s engine', async (engine) => {
    const trace = await traceOf(original, original, { engine });
    expect(new Set(trace).size).toBeGreaterThan(20);
    expect(await traceOf(design.module, original, { engine })).toEqual(trace);
  });

  test.each([{ engine: 'cycle', seed: 3 }, { startup: 'unknown' }])(
    'answers its patterns as predicted, with %o',
    async (options) => {
      const patterns = [tests.patterns, tests.topOff, tests.guards].flatMap((each) => each.slice(0, 1));
      expect(await responsesOf(design, patterns, options)).toEqual(
        simulatePatterns(design, patterns).map(({ response }) => response),
      );
    },
  );

  test.skipIf(lacks('iverilog'))('passes its testbench in Icarus, and fails it with a fault', () => {
    expect(runInIcarus(filesOfTestKit(kit))).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^PASS: [1-9]\d* patterns/),
    });
    const { from, to, edge } = dictionary.faults.at(-1);
    const files = filesOfTestKit({ ...kit, design: injectCrossingFault(design, { from, to, edge, kind }) });
    expect(runInIcarus(files)).toMatchObject({ status: 1, stdout: expect.stringMatching(/^FAIL: [1-9]/m) });
  });

  test('keeps its names, and reports what was done at its lines', () => {
    const notes = design.notes.map(({ kind, message }) => `${kind} ${/'(.*?)'/.exec(message)?.[1] ?? ''}`);
    expect(design.notes.every(({ source }) => /scan\.test\.ts$|odd\.sv$/.test(source.file))).toBe(true);
    if (original === Awkward) {
      expect(notes).toEqual(
        expect.arrayContaining([
          'blocked words512',
          'expanded words2',
          'blocked box.o',
          'blocked stuck',
          'opened open',
        ]),
      );
      expect(notes).toEqual(expect.arrayContaining(['blocked a_pad', 'blocked a_clk']));
      expect(design.pins).toMatchObject({
        scanEnable: 'scanEnable_1',
        clocks: ['a_clk', 'b_clk', 'c_clk', 'strobe_captureClock'],
      });
    } else {
      expect(design.chain.map(({ name }) => name)).toEqual(
        expect.arrayContaining(['count[7]', 'begin[1]', 'g[1].u.q']),
      );
      expect(design.pins.testMode).toBe('testMode_1');
    }
  });
});

test('the chains shift apart, or as one even if the second clock is late', async () => {
  const shifted = (design, mergeChains, options) =>
    simulate(design.module, { metastability: false, ...options }, async (dut, sim) => {
      dut.scanEnable.set(true);
      dut.mergeChains.set(mergeChains);
      const seen = [];
      for (const bits of [1, 2, 3, 3, 0, 1, 0, 0, 0, 0, 0]) {
        dut.scanIn.set(bits);
        for (const level of [true, false]) await sim.wait('1ns').then(() => dut.testClock.set(level));
        seen.push(dut.scanOut.get());
      }
      return [0, 1].map((chain) => seen.map((bits) => (bits >> chain) & 1).join(''));
    });
  const scanned = insertScan(FiveInARow());
  expect(await shifted(scanned, false)).toEqual(['01011010000', '00011100000']);
  expect((await shifted(scanned, true))[1]).toBe('00001011010');

  const { modules, warnings } = elaborate(scanned.module);
  const skewed = (change) => {
    const cells = modules.at(-1).cells.map(change);
    const late = cells.findIndex(({ name }) => name === 'b_scanClock');
    const delays = [{ rise: { min: 3e5, max: 3e5 }, fall: { min: 3e5, max: 3e5 } }];
    cells[late] = { ...cells[late], kind: 'delay', delays, isInertial: false, draw: 'instance', drift: 0 };
    return { module: defineRewritten({ modules: [{ ...modules.at(-1), cells }], warnings }, scanned.module) };
  };
  expect(
    (
      await shifted(
        skewed((cell) => cell),
        true,
      )
    )[1],
  ).toBe('00001011010');
  const withoutLockUp = skewed((cell) => (cell.kind === 'latch' ? { ...cell, kind: 'wire', input: cell.data } : cell));
  expect((await shifted(withoutLockUp, true))[1]).toBe('00010110100');
});

test.each([
  [1, [3, 8, 3, 0, 2, 2]],
  [4, [12, 17, 3, 12, 2, 4]],
])('tuning three receivers with %i taps takes the published parts', (taps, parts) => {
  const ports = { a: Domain({ x: Input(UInt(3)) }), b: Domain({ out: Output(UInt(3)) }) };
  const scanned = insertScan(
    Module('Three', ports, ({ a, b }) =>
      b.out.set(RegNext(RegNext(RegNext(a.x, { domain: a }), { domain: b }), { domain: b })),
    ),
  );
  const [before, after] = [scanned, insertClockTuning(scanned, { taps })].map(({ module }) => elaborate(module));
  const { cells, scopes, opaque } = flatten(after);
  const added = cells.slice(scopes[0].size);
  const pinsOf = (netlist) => topOf(netlist).ports.reduce((sum, { net }) => sum + topOf(netlist).cells[net].width, 0);
  expect([
    opaque.length,
    added.flatMap((cell) => cell.drivers ?? []).length,
    ...['not', 'and'].map((operator) => added.filter((cell) => cell.operator === operator).length),
    cells.find(({ name }) => name === 'flopId').width,
    pinsOf(after) - pinsOf(before),
  ]).toEqual(parts);
});

test.each([['setup'], ['hold'], ['setup', '1050ps'], ['hold', '150ps']])(
  'shifting does not suffer a %s fault at the joint of two chains',
  async (kind, delay) => {
    const chip = injectCrossingFault(insertScan(FiveInARow()), { from: 'dff2', to: 'dff3', edge: 'rise', kind, delay });
    const [{ state }] = await responsesOf(
      chip,
      [{ pulses: [0, 0], state: '10101', inputs: ['0'] }],
      delay ? TIMED : {},
    );
    expect(state).toBe('10101');
  },
);

test('the selected clock lags by its buffers, and all others by one driver', async () => {
  const tuned = insertClockTuning(insertScan(Reference()), { driverDelay: '7ps' });
  const lags = await withTester(tuned, {}, async (tester, sim) => {
    await tester.configure({ flopId: 2, tap: 2 });
    const [names, rises] = [
      ['a_clk', 'balance.delayed', 'balance_1.delayed', 'tuning1.delayed', 'tuning2.delayed'],
      [],
    ];
    const isLaunch = (level) => level === '1' && sim.levels('scanEnable') === '0';
    names.forEach((name, index) => sim.watch(name, (level, time) => void (isLaunch(level) && (rises[index] = time))));
    await tester.apply({ pulses: [1, 1], state: '00000000', inputs: ['0'] });
    return rises.slice(1).map((time) => Number(time - rises[0]) / 1000);
  });
  expect(lags).toEqual([7, 7, 7, 67]);
});

test('a scanned design can be instantiated, with metastability on', async () => {
  const { module } = insertScan(FiveInARow());
  const Parent = Module('Parent', { x: Input(UInt(1)), out: Output(UInt(1)) }, (io) => {
    const domain = currentDomain();
    const child = instance(module, { a: domain, b: domain });
    for (const pin of [child.testMode, child.scanEnable, child.testClock, child.mergeChains]) pin.set(false);
    child.scanIn.set(0);
    child.a.x.set(io.x);
    io.out.set(child.b.out);
  });
  await simulate(Parent, { clock: '1ns' }, async (dut, sim) => {
    dut.x.set(1);
    await sim.tick(5);
    expect([dut.out.sampled(), dut.out.get()]).toEqual([0, 1]);
  });
});

test('what cannot be done is refused', () => {
  const Plain = Module('Plain', { x: Input(Bool), y: Output(Bool) }, (io) => io.y.set(io.x));
  expect(() => insertScan(Plain)).toThrow('nothing to scan');
  expect(() => insertScan(Reference(), { clocks: { z: '1ns' } })).toThrow("no clock 'z'. It has a, b.");
  expect(() => insertClockTuning(Reference())).toThrow('Expected a scanned design');
  expect(() => insertClockTuning(insertScan(Reference()), { delay: '125ps' })).toThrow(
    'half a period of b, 500 ps, but is 500 ps',
  );
  expect(insertClockTuning(insertScan(Reference()), { delay: '125ps', unchecked: true }).tuning.receivers).toHaveLength(
    4,
  );
});
