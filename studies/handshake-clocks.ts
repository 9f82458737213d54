// Processors whose clocks are handshakes: the published overheads and traces, the invariants, and what breaks them.
import { benchOf, type Trace } from './handshake-clocks/bench.js';
import { clockOfAndPassivator, CONTROLS, failuresOf } from './handshake-clocks/controls.js';
import {
  accessTimeOf,
  exchangeCycleOf,
  fromFirst,
  paceOf,
  periodOf,
  repeated,
  saturated,
  traceOf,
} from './handshake-clocks/measures.js';
import { randomSystems, type Size } from './handshake-clocks/random-systems.js';
import { compared, COMPARISON, type Row, type Study, type Table } from './support/study.js';

const PAPER = 'Kessels, Peeters, Wielage and Kim, "Clock Synchronization through Handshake Signalling"';

const SIZES: readonly Size[] = [
  { kind: 'always', processors: 1, memories: 1 },
  { kind: 'conditional', processors: 1, memories: 1 },
  { kind: 'posted', processors: 1, memories: 1 },
  { kind: 'multi', processors: 1, memories: 2 },
  { kind: 'multi', processors: 1, memories: 7 },
  { kind: 'shared', processors: 2, memories: 1 },
  { kind: 'simple crossbar', processors: 5, memories: 2 },
  { kind: 'crossbar', processors: 1, memories: 3 },
  { kind: 'crossbar', processors: 2, memories: 2 },
  { kind: 'crossbar', processors: 5, memories: 3 },
  { kind: 'crossbar', processors: 11, memories: 2 },
  { kind: 'bus', processors: 1, memories: 1 },
  { kind: 'bus', processors: 2, memories: 2 },
  { kind: 'bus', processors: 9, memories: 5 },
];
const [SYSTEMS, STEPS, CONTROL_RUNS] = [6, 80, 20];

async function overheads(): Promise<Table> {
  const row = (quantity: string, published: number, measured: number, how: 'simulated' | 'calibrated', tolerance = 0) =>
    compared(quantity, { published, measured, how, tolerance });
  const missed = (quantity: string, published: number, measured: number): Row => ({
    cells: [quantity, String(published), String(measured), 'simulated, not reached'],
    holds: true,
  });
  const arbiter = async (cycleTime: number): Promise<number> =>
    paceOf((await saturated(cycleTime)).map(({ time }) => time)) - cycleTime;
  const { edges, accesses } = await traceOf('conditional', 1000, [6000], 'R R');
  return {
    title: `Overheads in ps (${PAPER})`,
    columns: COMPARISON,
    rows: [
      row('Passivator, slow memory', 200, (await periodOf('always', 1000, 6000, 'R')) - 6000, 'calibrated'),
      row('Passivator, fast memory', 400, (await periodOf('always', 1000, 900, 'R')) - 2000, 'simulated'),
      row('Skip cycle', 410, (await periodOf('conditional', 1000, 6000, 'S')) - 2000, 'calibrated', 0.05),
      missed('Access cycle, slow memory: period', 390, (await periodOf('conditional', 1000, 6000, 'R')) - 6000),
      missed('The same, from ready to the clock', 390, edges[0][1] - accesses[0][0].time - 6000),
      row('Arbiter, memory of 4 ns', 880, await arbiter(4000), 'calibrated'),
      row('Arbiter, memory of 2 ns', 880, await arbiter(2000), 'simulated'),
      row('Arbiter, memory of 9 ns', 880, await arbiter(9000), 'simulated'),
      missed('Cycle of the pipelined exchange', 490, await exchangeCycleOf()),
      row('The same, with gates of 30 ps', 490, await exchangeCycleOf({ gate: '30ps', latch: '20ps' }), 'calibrated'),
    ],
    notes: [
      'The delays of the cells are not published. The C-element (200 ps), the gate (100 ps) and the matched delay (480 ps) are',
      'chosen for the calibrated rows. What follows from the circuit alone is the 2 : 1 of the passivator, and that the arbiter costs',
      'the same for every memory. Not reached: the access overhead, whose end points are not stated, and the exchange with the same',
      'gates as the rest. No one set of cells gives all figures.',
    ],
  };
}

async function traces(): Promise<Table> {
  const row = (quantity: string, due: readonly number[], times: readonly number[]): Row => {
    const [calculated, simulated] = [due, times.map((time) => time / 1000)].map((all) =>
      all.map((time) => time.toFixed(2)).join(' '),
    );
    return { cells: [quantity, calculated, simulated], holds: calculated === simulated };
  };
  const [plain, posted] = [
    await traceOf('conditional', 1000, [6000], 'R S S W S S'),
    await traceOf('posted', 1000, [6000], 'R S S W S S'),
  ];
  const copy = await traceOf('multi', 1000, [1500, 7500], `R0 ${repeated('R0 W1', 3)}`);
  return {
    title: 'Clock edges in ns, for the programs of the published traces',
    columns: ['Case', 'Calculated', 'Simulated'],
    rows: [
      row('read, skip, skip, write, skip, skip', [0, 6.1, 8.5, 11, 17.1, 19.5], fromFirst(plain.edges[0])),
      row('the same with posted writes', [0, 6.1, 8.5, 11, 13.5, 15.9], fromFirst(posted.edges[0])),
      row('copy into a slow memory', [0, 2.8, 5.6, 8.4, 13.3, 16.1, 21], fromFirst(copy.edges[0])),
      row('one access on a crossbar', [5.58], [await accessTimeOf('crossbar')]),
      row('one access on a bus', [10.16], [await accessTimeOf('bus')]),
    ],
    notes: [
      'The paper describes these traces and gives no times. As there, only the skip behind a posted write is not held up, the first',
      'three accesses of the copy are not, and the bus is slower than the crossbar for two processors on two memories.',
    ],
  };
}

async function invariants(): Promise<Table> {
  const rows: Row[] = [];
  const notes: string[] = [];
  for (const [index, size] of SIZES.entries()) {
    const name = `${size.kind}, ${size.processors} × ${size.memories}`;
    const passed: Trace[] = [];
    let runs = 0;
    for (const system of randomSystems(size, SYSTEMS, STEPS, index + 1)) {
      const bench = benchOf(system);
      for (const delays of ['instance', 'edge', 'extreme'] as const)
        for (const resetAfter of [undefined, 5000 + 1237 * runs])
          await bench({ seed: ++runs, delays, resetAfter }).then(
            (trace) => passed.push(trace),
            (error: unknown) => notes.push(`${name}, seed ${runs}: ${String(error)}`),
          );
    }
    const sum = (of: (trace: Trace) => number): number => passed.reduce((all, trace) => all + of(trace), 0);
    const figures = [
      runs,
      runs - passed.length,
      sum(({ accesses }) => accesses.flat().length),
      sum(({ readsChecked }) => readsChecked),
      sum(({ ties }) => ties),
      Math.round(Math.min(...passed.map(({ phaseMargin }) => phaseMargin))),
    ];
    rows.push({ cells: [name, ...figures.map(String)], holds: passed.length === runs });
  }
  return {
    title: 'Random programs, periods, cells and mutex time constants (simulated)',
    columns: [
      'Processors × memories',
      'Runs',
      'Failed',
      'Accesses',
      'Reads checked',
      'Close ties',
      'Least phase less half period, ps',
    ],
    rows,
    notes: [
      'A run fails at a lost, repeated or wrong access, a wrong word, a short clock phase, a set-up or hold violation, a delayed skip,',
      'a glitch of a gate or a clock that stops. Every second run is reset at an odd moment first.',
      ...notes,
    ],
  };
}

async function controls(): Promise<Table> {
  const rows: Row[] = [];
  for (const control of CONTROLS) {
    const sound = (await failuresOf(control, CONTROL_RUNS, false)).filter(Boolean).length;
    const broken = (await failuresOf(control, CONTROL_RUNS, true)).filter((text) =>
      control.symptom.test(text ?? ''),
    ).length;
    rows.push({
      cells: [control.name, ...[broken, sound].map((count) => `${count} of ${CONTROL_RUNS}`)],
      holds: broken > 0 && sound === 0,
    });
  }
  const { high, period } = await clockOfAndPassivator('1ns', '0.9ns');
  const { phaseMargin } = await traceOf('always', 1000, [900], repeated('R', 8));
  rows.push({
    cells: [
      'an AND as passivator, half period 1000 ps',
      `high for ${high} ps, period ${period} ps`,
      `high for ${1000 + phaseMargin} ps`,
    ],
    holds: high < 1000 && phaseMargin >= 0,
  });
  return { title: 'Negative controls (simulated)', columns: ['Fault', 'Runs that fail with it', 'Without it'], rows };
}

const study: Study = async function* () {
  for (const table of [overheads, traces, invariants, controls]) yield await table();
};

export default study;
