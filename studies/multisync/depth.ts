import { range, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import {
  type ClockPattern,
  LinkTestRig,
  MultisyncRingBuffer,
  randomClockPatterns,
  worstCaseClockPatterns,
} from 'plesio/lib';
import { type Dut, type Sim, simulate } from 'plesio/sim';
import type { Row, Table } from '../support/study.js';
import { latenciesOf, PAPER, THESIS } from './bench.js';

const Count = UInt(16);
const [RUNS, PATTERN_LENGTH, BASE_CYCLES, SLICE] = [200, 128, 20_000, 500];

/** By depth: the failing runs in per cent, and the mean of the cycles to the first error, under worst-case and random clocks. */
const PUBLISHED = [
  [3, '100 / 99', '45 / 68'],
  [4, '100 / 99', '48 / 412'],
  [5, '100 / 92', '48 / 1600'],
  [6, '100 / 35', '46 / 4727'],
  [7, '100 / 12', '46 / 7718'],
  [8, '19 / 0', '61 / -'],
  [9, '0 / 0', '- / -'],
] as const;

/** Nothing, if the run has no error. */
async function cyclesToError(
  dut: Dut<ReturnType<typeof LinkTestRig>>,
  sim: Sim,
  patterns: readonly ClockPattern[],
): Promise<number | undefined> {
  dut.run.set(false);
  for (const [node, { primitives }] of patterns.entries()) {
    for (const [address, primitive] of primitives.entries()) {
      dut.load.set({ valid: true, node, address, primitive });
      await sim.tick();
    }
  }
  dut.load.valid.set(false);
  dut.lengths.set(patterns.map(({ primitives }) => primitives.length));
  dut.startDelays.set(patterns.map(({ startDelay }) => startDelay));
  dut.run.set(true);
  for (let cycles = 0; cycles < BASE_CYCLES; cycles += SLICE) {
    await sim.tick(SLICE);
    const node = dut.errors.get().indexOf(true);
    if (node >= 0) return dut.cyclesToFirstError[node].get();
  }
  return undefined;
}

const runsAt = (depth: number): Promise<{ percent: number; mean?: number }[]> =>
  simulate(
    LinkTestRig({ depth, patternLength: PATTERN_LENGTH, unchecked: true }),
    { clock: '48MHz', seed: depth },
    async (dut, sim) => {
      const random = sim.random('patterns');
      const emulations = [
        range(2).map((leader) => worstCaseClockPatterns({ leader })),
        range(RUNS).map(() => randomClockPatterns({ random, length: PATTERN_LENGTH })),
      ];
      const results = [];
      for (const runs of emulations) {
        const failures: number[] = [];
        for (const patterns of runs)
          failures.push(...[await cyclesToError(dut, sim, patterns)].filter((each) => each !== undefined));
        const mean = failures.length > 0 ? failures.reduce((sum, each) => sum + each) / failures.length : undefined;
        results.push({ percent: (100 * failures.length) / runs.length, mean });
      }
      return results;
    },
  );

export async function rigTable(): Promise<Table> {
  const rows: Row[] = [];
  const points: [number, number][][] = [[], []];
  for (const [depth, failing, cycles] of PUBLISHED) {
    const results = await runsAt(depth);
    results.forEach(({ percent }, index) => points[index].push([depth, percent]));
    const percents = results.map(({ percent }) => percent.toFixed(0)).join(' / ');
    const means = results.map(({ mean }) => mean?.toFixed(0) ?? '-').join(' / ');
    rows.push({
      cells: [String(depth), failing, percents, cycles, means, 'simulated'],
      holds: results.some(({ percent }) => percent > 0) === (failing !== '0 / 0'),
    });
  }
  const published = (column: number): [number, number][] =>
    PUBLISHED.map(([depth, failing]) => [depth, Number(failing.split('/')[column])]);
  return {
    title: `The test rig at a precision of 4, under worst-case / random clocks (${THESIS})`,
    columns: ['Depth', 'Failing runs, %: published', 'Measured', 'Mean cycles to error: published', 'Measured', 'How'],
    rows,
    notes: [
      `Each depth has a worst-case run for either leader and ${RUNS} random ones, of ${BASE_CYCLES} base cycles. The published runs are 5000 of 2 s.`,
      'Only whether a depth fails is held to the publication. Its percentages and cycles are not reproduced: they depend on the',
      "weights of the primitives, the prefill of rings that are too small and the board's delays, none of which is published.",
    ],
    plots: [
      {
        name: 'failures',
        title: 'Failing runs against the depth, at a precision of 4',
        x: { label: 'Depth, cells' },
        y: { label: 'Failing runs, %' },
        series: [
          { name: 'Worst case', points: points[0] },
          { name: 'Random', points: points[1], style: 'dots' },
          { name: 'Published, worst case', points: published(0), style: 'bound' },
          { name: 'Published, random', points: published(1), style: 'bound' },
        ],
      },
    ],
  };
}

/** At the full lead either way. The data alone decides, with no assertion. */
async function carriesAll(ring: ReturnType<typeof ringOf>, precision: number, prefill: number): Promise<boolean> {
  const late = { frequency: '10ns', phase: `${10 * precision}ns` };
  for (const clocks of [
    { write: '10ns', read: late },
    { write: late, read: '10ns' },
  ]) {
    const latencies = await simulate(ring, { clocks, reset: 'manual', assertions: false }, (dut, sim) =>
      latenciesOf(dut, sim, 100),
    );
    if (latencies.length !== 100 - prefill || latencies.some((latency) => latency !== prefill)) return false;
  }
  return true;
}

const ringOf = (size: { precision: number; depth?: number; prefill?: number }) =>
  MultisyncRingBuffer({ ...size, type: Count, unchecked: true });

export async function smallestRingTable(): Promise<Table> {
  const rows: Row[] = [];
  for (const precision of [1, 2, 3, 4, 5]) {
    const [simulated, accepted] = [new Array<string>(), new Array<string>()];
    for (let depth = 2; depth <= 2 * precision + 1; depth++) {
      for (let prefill = 1; prefill <= depth; prefill++) {
        const ring = ringOf({ precision, depth, prefill });
        if (await carriesAll(ring, precision, prefill)) simulated.push(`${depth}, ${prefill}`);
        if (checkCrossings(ring).findings.length === 0) accepted.push(`${depth}, ${prefill}`);
      }
    }
    const cells = [`${2 * precision + 1}, ${precision + 1}`, simulated.join('; '), accepted.join('; ')];
    rows.push({ cells: [String(precision), ...cells], holds: new Set(cells).size === 1 });
  }
  return {
    title: `Every depth up to 2π + 1 with every prefill: the pairs that work (${PAPER})`,
    columns: ['Precision', 'Published', 'Carry every word (simulated)', 'Pass the crossing check (calculated)'],
    rows,
  };
}

export async function driftTable(): Promise<Table> {
  const points: [depth: number, tick: number][] = [];
  for (const precision of [1, 2, 4, 8, 16, 32]) {
    const options = {
      clocks: { write: '10ns', read: '10.1ns' },
      reset: 'manual',
      assertions: false,
      metastability: false,
    } as const;
    const latencies = await simulate(ringOf({ precision }), options, (dut, sim) => latenciesOf(dut, sim, 4000));
    const right = latencies.findIndex((latency) => latency !== precision + 1);
    points.push([2 * precision + 1, right < 0 ? NaN : right + precision + 2]);
  }
  // The writer gains a tick in a hundred, and a cell is overwritten half a tick behind its edge.
  const dueAt = (depth: number): number => 100 * (depth / 2);
  return {
    title: 'A negative control: clocks that run free, 1% apart, fail at any depth',
    columns: ['Depth', 'Tick at which it is due (calculated)', 'First wrong word (simulated)'],
    rows: points.map(([depth, tick]) => ({
      cells: [depth, dueAt(depth), tick].map(String),
      holds: Math.abs(tick - dueAt(depth)) <= 1,
    })),
    plots: [
      {
        name: 'drift',
        title: 'The first wrong word between clocks that are 1% apart',
        x: { label: 'Depth, cells' },
        y: { label: 'Tick' },
        series: [
          { name: 'Simulated', points, style: 'dots' },
          { name: 'Due', points: points.map(([depth]) => [depth, dueAt(depth)]), style: 'bound' },
        ],
      },
    ],
  };
}
