// The thesis simulates no fault, so these runs are held to the theorems, and not to published figures.
import { range, UInt } from 'plesio';
import type { Row, Table } from '../support/study.js';
import { benchOf } from './bench.js';
import { SABOTAGE, type Sabotage, sabotageOf } from './sabotage.js';
import { brokenPhases, oneBitCases, randomScripts } from './scripts.js';

const LINK = { precision: 4, receiverLatency: 1 };
const CASES_A_RUN = 512;

export async function exhaustiveTable(): Promise<Table> {
  const rows: Row[] = [];
  for (const nodes of [4, 3]) {
    const bench = benchOf({ ...LINK, type: UInt(1), nodes, unchecked: nodes < 4 }, [nodes - 1]);
    const { count, scriptOf } = oneBitCases(nodes);
    const total = { cases: 0, agreement: 0, validity: 0, termination: 0, unlike: 0 };
    for (let first = 0; first < count; first += CASES_A_RUN) {
      const scripts = range(Math.min(CASES_A_RUN, count - first)).map((index) => scriptOf(first + index));
      const { logs, breaches, unlike } = await bench.play(scripts, { seed: 1 + first });
      total.cases += logs[0].decisions.length;
      total.unlike += unlike.length;
      for (const property of ['agreement', 'validity', 'termination'] as const)
        total[property] += breaches[property].length;
    }
    const isSafe = total.agreement + total.validity === 0;
    rows.push({
      cells: [nodes, ...Object.values(total)].map(String),
      holds: total.cases === count && isSafe === nodes > 3 && total.termination + total.unlike === 0,
    });
  }
  return {
    title: 'Every proposal and every lie about one bit, with one faulty node (simulated)',
    columns: ['Nodes', 'Cases', 'No agreement', 'Not valid', 'Off their cycle', 'Unlike the software'],
    rows,
    notes: ['Four nodes must pass every case, and three must fail some.'],
  };
}

export async function liarsTable(): Promise<Table> {
  const results = [];
  for (const [faults, phases] of [
    [1, 600],
    [2, 60],
  ])
    for (const count of range(faults + 2)) {
      const faulty = [2, 0, 5].slice(0, count);
      const bench = benchOf({ ...LINK, faults }, faulty);
      const { breaches, unlike } = await bench.play((random) => randomScripts(bench.algorithm, 8, phases, random), {
        seed: 10 * faults + count,
      });
      results.push({ faults, count, phases, broken: brokenPhases(breaches), unlike: unlike.length });
    }
  const shares = results.map(({ faults, count, broken, phases }) => ({
    faults,
    count,
    share: (100 * broken) / phases,
  }));
  return {
    title: 'Random bytes, and liars that tell each receiver something else, omit or crash (simulated)',
    columns: ['Built for', 'Liars', 'Phases', 'Broken', 'Unlike the software'],
    rows: results.map((result) => ({
      cells: Object.values(result).map(String),
      holds: result.broken > 0 === result.count > result.faults && result.unlike === 0,
    })),
    notes: ['One liar too many must break some phases.'],
    plots: [
      {
        name: 'liars',
        title: 'Phases without agreement or validity',
        x: { label: 'Faulty nodes' },
        y: { label: 'Broken phases, %' },
        series: [1, 2].map((built) => ({
          name: `Built for ${built}`,
          points: shares.filter(({ faults }) => faults === built).map(({ count, share }) => [count, share] as const),
        })),
      },
    ],
  };
}

export async function sabotageTable(): Promise<Table> {
  const rows: Row[] = [];
  for (const [faults, faulty, phases, kinds] of [
    [1, [1], 10, Object.keys(SABOTAGE) as Sabotage[]],
    [2, [3, 6], 1, ['a racing clock']],
  ] as const) {
    const sabotage = sabotageOf({ ...LINK, faults, type: UInt(faults === 1 ? 8 : 2) }, faulty);
    for (const [seed, kind] of kinds.entries()) {
      const { breaches, falseWords, violations } = await sabotage(kind, { seed, phases });
      const broken = brokenPhases(breaches);
      rows.push({
        cells: [faults, kind, phases, falseWords, broken, violations.betweenCorrect, violations.fromFaulty].map(String),
        holds: broken + violations.betweenCorrect === 0 && (falseWords === 0) === (kind === 'nothing'),
      });
    }
  }
  return {
    title: 'Faults on the wires, clocks and banks of a cluster, with set-up and hold (simulated)',
    columns: [
      'Faulty',
      'Fault',
      'Phases',
      'False words',
      'Broken',
      'Violations between correct nodes',
      'By faulty ones',
    ],
    rows,
    notes: [
      'False words are those in the trees of correct nodes that the fault has changed. Each fault must cause some.',
    ],
  };
}
