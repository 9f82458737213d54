import fc from 'fast-check';
import { Async, Bool, cElement, concat, delay, gate, Input, Module, mux, Output, range, UInt, Wire } from 'plesio';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';
import { lacks, runIcarus } from '../support/tools.js';

const INPUTS = 3;
const END = 20_000;
const FUNCTIONS = {
  buffer: ([a]) => a,
  inverter: ([a]) => a.not(),
  and: ([a, b]) => a.and(b),
  nand: ([a, b]) => a.and(b).not(),
  nor: ([a, b, c]) => a.or(b).or(c).not(),
  xor: ([a, b]) => a.xor(b),
  mux: ([a, b, c]) => mux(a, b, c),
  majority: ([a, b, c]) => a.and(b).or(c.and(a.or(b))),
};

// Coarse delays make many events coincide.
const time = fc.oneof(
  fc.integer({ min: 3, max: 12 }).map((tens) => 10 * tens),
  fc.integer({ min: 30_000, max: 300_000 }).map((fs) => fs / 1000),
);
const node = fc.record({
  kind: fc.constantFrom(...Object.keys(FUNCTIONS), 'c', 'c', 'wire', 'tunable'),
  reads: fc.tuple(fc.nat(), fc.nat(), fc.nat()),
  rise: time,
  fall: fc.option(time, { freq: 2 }),
  style: fc.constantFrom('inertial', 'transport'),
  init: fc.boolean(),
});
const network = fc.noBias(
  fc.record({
    nodes: fc.array(node, { minLength: 10, maxLength: 40, size: 'max' }),
    stimulus: fc.array(fc.tuple(fc.integer({ min: 1, max: 60 }), fc.nat(2 ** INPUTS - 1)), {
      minLength: 30,
      maxLength: 60,
    }),
  }),
);

/** Any node may read any other, so there are loops. */
const designOf = (nodes) =>
  Module('Network', { in: Async(Input(UInt(INPUTS))), out: Async(Output(UInt(nodes.length))) }, (io) => {
    const wires = nodes.map((_, index) => Wire(Bool).named(`n${index}`));
    const signals = [...range(INPUTS).map((bit) => io.in.bit(bit)), ...wires];
    nodes.forEach(({ kind, reads, rise, fall, style, init }, index) => {
      const inputs = reads.map((read) => signals[read % signals.length]);
      const span = { rise: `${rise}ps`, fall: `${fall ?? rise}ps` };
      const options = { style, init, name: `g${index}` };
      if (kind === 'wire') wires[index].set(delay(inputs[0], span, options));
      else if (kind === 'tunable')
        wires[index].set(delay(inputs[0], { select: inputs[1], delays: [span, '77ps'] }, options));
      else if (kind === 'c') wires[index].set(cElement(inputs.slice(1), { ...options, delay: span }));
      else wires[index].set(gate(inputs, FUNCTIONS[kind], { ...options, delay: span }));
    });
    io.out.set(concat(wires));
  });

const numRuns = Number(process.env.PLESIO_NETWORKS ?? 20);

test.skipIf(lacks('iverilog'))(`${numRuns} random networks of gates have the same edges in Icarus`, async () => {
  let edges = 0;
  await fc.assert(
    fc.asyncProperty(network, async ({ nodes, stimulus }) => {
      const design = designOf(nodes);
      const ours = [];
      await simulate(design, {}, async (dut, sim) => {
        ours.push(`0 ${sim.levels(dut.out)}`);
        sim.watch(dut.out, (levels, now) => ours.push(`${now} ${levels}`));
        let at = 0;
        for (const [tens, value] of stimulus) sim.after(`${(at += 10 * tens)}ps`, () => dut.in.set(value));
        await sim.wait(`${END}ps`);
      });
      let at = 0;
      const testbench = [
        '`timescale 1fs / 1fs',
        `module testbench; reg [${INPUTS - 1}:0] in = 0; wire [${nodes.length - 1}:0] out; Network dut(.in(in), .out(out));`,
        `initial begin ${stimulus.map(([tens, value]) => `in <= #${1000 * (at += 10 * tens)} ${value};`).join(' ')} end`,
        `initial begin $monitor("%0d %b", $time, out); #${1000 * END + 1} $monitoroff; $finish; end endmodule`,
      ];
      const theirs = runIcarus(design, testbench.join('\n'), '2012').filter(
        (line, index, all) => /^\d+ /.test(line) && line.split(' ')[1] !== all[index - 1]?.split(' ')[1],
      );
      expect(ours).toEqual(theirs);
      edges += ours.length;
    }),
    { seed: Number(process.env.PLESIO_SEED ?? 1), numRuns, endOnFailure: true },
  );
  expect(edges).toBeGreaterThan(200 * numRuns);
});
