import { range } from 'plesio';
import { FaultTolerantClockNetwork, RedundantCrystalClock } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { injectFault, staggerReset } from 'plesio/testing';
import { synthesize } from 'plesio/toolchain';
import { expect, test } from 'vitest';
import { sideBySide } from '../support/side-by-side.js';
import { lacks, runIcarus } from '../support/tools.js';

// Wires of their own lengths, so that the nodes differ.
const network = FaultTolerantClockNetwork({
  remoteWireDelay: (from, to) => `${600 + ((71 * from + 113 * to) % 300)}ps`,
});

test.skipIf(lacks('iverilog'))('DARTS has the same edges in Icarus, with late starts and a babbling node', async () => {
  const starts = [0, 130, 470, 20, 300];
  const [babbleFrom, pace, end] = [10_000, 173, 40_000];
  const ours = await simulate(network, { delays: 'typical' }, async (dut, sim) => {
    const [start, edges] = [sim.now, []];
    staggerReset(
      sim,
      dut.reset,
      starts.map((time) => `${time}ps`),
    );
    for (const to of [0, 1]) injectFault(sim, `wire4to${to}`, { kind: 'stuck', value: false, at: `${babbleFrom}ps` });
    for (const to of [0, 1])
      injectFault(sim, `wire4to${to}`, { kind: 'arbitrary', every: `${pace}ps`, at: `${babbleFrom + pace}ps` });
    sim.watch(dut.clocks, (levels, now) => edges.push(`${now - start} ${levels}`));
    await sim.wait(`${end}ps`);
    return edges;
  });
  const testbench = [
    '`timescale 1fs / 1fs',
    'module testbench; reg [4:0] reset = 31; reg babble = 0; wire [4:0] clocks; time start = 5000000;',
    'FaultTolerantClockNetwork dut(.reset(reset), .clocks(clocks));',
    ...starts.map((time, node) => `initial #(5000000 + ${1000 * time}) reset[${node}] = 0;`),
    `initial begin #(5000000 + ${1000 * babbleFrom}) force dut.wire4to0 = babble; force dut.wire4to1 = babble;`,
    `forever #${1000 * pace} babble = !babble; end`,
    'always @(clocks) if ($time > start) $strobe("%0d %b", now, clocks);',
    'time now; always @(clocks) now = $time - start;',
    `initial #(5000001 + ${1000 * end}) $finish; endmodule`,
  ];
  const theirs = runIcarus(network, testbench.join('\n'), '2012').filter((line) => /^\d+ [01xz]+$/.test(line));
  expect([...new Set(theirs)]).toEqual(ours);
  expect(ours.length).toBeGreaterThan(100);
});

test('synthesis keeps every gate of every node apart', async () => {
  const { cells, netlists } = await synthesize(sideBySide([network, RedundantCrystalClock()]), { netlists: ['json'] });
  const tables = Object.entries(JSON.parse(netlists.json).modules.SideBySide.cells).filter(
    ([, { type }]) => type === 'SB_LUT4',
  );
  const holdsState = ({ connections: { O, ...inputs } }) => Object.values(inputs).flat().includes(O[0]);
  const countsIn = (node) => {
    const own = tables.filter(([name]) => name.startsWith(`${node}.`));
    const gatesOf = (kind) => new Set(own.flatMap(([name]) => kind.exec(name)?.[0] ?? [])).size;
    return {
      cElements: own.filter(([, cell]) => holdsState(cell)).length,
      flags: gatesOf(/^.*\.(level|ahead)(Even|Odd)\./),
      thresholds: gatesOf(/^.*\.whole\./),
      merges: gatesOf(/^.*\.merge(Even|Odd)\./),
    };
  };
  for (const node of range(5))
    expect(countsIn(`u0.node${node}`)).toEqual({ cElements: 41, flags: 16, thresholds: 4, merges: 2 });
  for (const node of range(4))
    expect(countsIn(`u1.node${node}`)).toEqual({ cElements: 20, flags: 20, thresholds: 4, merges: 2 });
  expect(Object.keys(cells).sort()).toEqual(['DelayCell', 'SB_LUT4']);
  expect(cells.DelayCell).toBe(4);
});
