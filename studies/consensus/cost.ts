// Time and storage, against the thesis's table.
import { elaborate, range } from 'plesio';
import { consensusCost, EigConsensusNode } from 'plesio/lib';
import { COMPARISON, compared, type Row, type Table } from '../support/study.js';
import { benchOf } from './bench.js';
import { truthful } from './scripts.js';

export const THESIS = 'Polzer, "Fault-Tolerant Hardware Implementation of a Consensus Algorithm"';

/** By the number of faults, from 1. */
const PUBLISHED = [
  { ticks: 70, microseconds: [1.4, 0.7, 0.35] },
  { ticks: 600, microseconds: [12, 6, 3] },
  { ticks: 11_150, microseconds: [223, 111.5, 55.75] },
  { ticks: 309_460, microseconds: [6180, 3090, 1550] },
  { ticks: 11_184_870, microseconds: [223_700, 111_850, 55_930] },
];
const FREQUENCIES = ['50MHz', '100MHz', '200MHz'];
/** Of a link at precision 4, by the latency of its receiver. */
const LATENCY_TICKS = { 1: 18, 3: 20 };

async function simulated(faults: number, receiverLatency: 1 | 3) {
  const bench = benchOf({ faults, precision: 4, receiverLatency }, []);
  const script = { proposals: range(bench.algorithm.nodes), lie: truthful };
  const { logs } = await bench.play([script, script], { seed: faults });
  const [first, second] = logs[0].cycles;
  return { faults, receiverLatency, first, ticks: second - first, nodes: logs.length };
}

function declaredEntries(): number {
  const cells = elaborate(EigConsensusNode()).modules.at(-1)?.cells ?? [];
  return cells.filter(({ kind, name = '' }) => kind === 'register' && /Level_\d+$/.test(name)).length;
}

export async function* costTables(): AsyncIterable<Table> {
  const quick = [await simulated(1, 1), await simulated(2, 1)];
  const costOf = (faults: number, frequency?: string) =>
    consensusCost({ faults, latencyTicks: LATENCY_TICKS[1], frequency });
  const rows = PUBLISHED.flatMap(({ ticks, microseconds }, index): Row[] => {
    const [faults, run] = [index + 1, quick.at(index)];
    return [
      compared(`f = ${faults}: ticks a phase`, {
        published: ticks,
        measured: run?.ticks ?? costOf(faults).phaseTicks,
        how: run ? 'simulated' : 'calculated',
      }),
      ...FREQUENCIES.map((frequency, column) =>
        compared(`  at ${frequency}, µs`, {
          published: microseconds[column],
          measured: 1e6 * (costOf(faults, frequency).phaseSeconds ?? NaN),
          how: 'calculated',
          tolerance: 0.002,
        }),
      ),
    ];
  });
  yield {
    title: `Run time and size, with one padding slot (${THESIS})`,
    columns: COMPARISON,
    rows: [
      ...rows,
      compared('Nodes for one fault', { published: 4, measured: quick[0].nodes, how: 'calculated' }),
      compared('Nodes for two faults', { published: 7, measured: quick[1].nodes, how: 'calculated' }),
      compared('Entries of three full banks, f = 1', { published: 48, measured: costOf(1).entries, how: 'calculated' }),
    ],
    notes: [
      `The netlist of a node has ${declaredEntries()} entries, since it leaves out those that are never sent.`,
      'One padding slot needs a link of at most 18 ticks, so these runs have receiverLatency 1.',
      "Not reproduced: one slot with the published link of 20 ticks, for which the thesis's own formula gives two; and its waveforms.",
    ],
    plots: [
      {
        name: 'run-time',
        title: 'Ticks for one agreement',
        x: { label: 'Faults tolerated' },
        y: { label: 'Ticks', isLogarithmic: true },
        series: [
          { name: 'Calculated', points: PUBLISHED.map((_, index) => [index + 1, costOf(index + 1).phaseTicks]) },
          { name: 'Published', points: PUBLISHED.map(({ ticks }, index) => [index + 1, ticks]), style: 'bound' },
          { name: 'Simulated', points: quick.map(({ faults, ticks }) => [faults, ticks]), style: 'dots' },
        ],
      },
    ],
  };

  const runs = [...quick, await simulated(1, 3), await simulated(2, 3)];
  yield {
    title: 'The calculator against the circuit',
    columns: ['Faults', 'Link, ticks', 'Phase (calculated)', 'Simulated', 'First decision (calculated)', 'Simulated'],
    rows: runs.map(({ faults, receiverLatency, first, ticks }) => {
      const latencyTicks = LATENCY_TICKS[receiverLatency];
      const { phaseTicks, firstDecision } = consensusCost({ faults, latencyTicks });
      return {
        cells: [faults, latencyTicks, phaseTicks, ticks, firstDecision, first].map(String),
        holds: phaseTicks === ticks && firstDecision === first,
      };
    }),
  };
}
