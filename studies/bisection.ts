// How many transients the two searches for deep metastability take, and that both find the same curve.
import {
  AnalogLatchChain,
  bisectCircuitState,
  bisectInputTime,
  bisectWithPredictor,
  characterizeFlop,
  type LatchChainOptions,
  type SearchResult,
} from 'plesio/analysis';
import { compared, COMPARISON, type Row, type Study, type Table } from './support/study.js';

const PAPER = 'Tarawneh and Yakovlev, "Modified Bisection Search for Faster Metastability Characterization"';
/** Its Table I: classic and modified runs for 1 to 4 plain latches. */
const PUBLISHED = [
  [242, 76],
  [238, 86],
  [241, 86],
  [242, 93],
];
const DEEP = '5500ps';

interface Case {
  readonly name: string;
  readonly published?: readonly number[];
  readonly leastSpeedUp: number;
  readonly tau: number;
  readonly tauWithin: number;
  readonly classic: SearchResult;
  readonly modified: SearchResult;
}

function measure(name: string, options: LatchChainOptions & { stages: number }, leastSpeedUp: number): Case {
  const chain = new AnalogLatchChain(options);
  return {
    name,
    published: options.periodic ? undefined : PUBLISHED[options.stages - 1],
    leastSpeedUp,
    tau: chain.taus[0],
    tauWithin: options.band ? 0.15 : 0.05,
    classic: bisectCircuitState(chain),
    modified: bisectWithPredictor(chain),
  };
}

/** The two ends, and the halvings from their 1024 ps down to the window in which the last stage settles after 6 ns. */
const dueRuns = ({ fit }: SearchResult): number =>
  Math.round(2 + (Math.log10(1024e-12) - (fit?.log10WindowAt('6ns') ?? NaN)) / Math.log10(2));

const runCounts = (cases: readonly Case[]): Table => ({
  title: `Runs until the last stage settles at 6 ns (${PAPER})`,
  columns: [
    'Stages',
    'Published',
    'Classic (calibrated)',
    'Due (calculated)',
    'Modified (simulated)',
    'Speed-up',
    'At least',
  ],
  rows: cases.map(({ name, published, leastSpeedUp, classic, modified }) => ({
    cells: [
      name,
      published ? `${published.join(' / ')} = ${(published[0] / published[1]).toFixed(2)}` : '',
      String(classic.runs),
      `${dueRuns(classic)} ± 6`,
      String(modified.runs),
      (classic.runs / modified.runs).toFixed(2),
      String(leastSpeedUp),
    ],
    holds:
      classic.isFinished &&
      modified.isFinished &&
      Math.abs(classic.runs - dueRuns(classic)) <= 6 &&
      classic.runs / modified.runs >= leastSpeedUp,
  })),
  notes: [
    "The paper's transistor circuits are not available, so these are Plesio's equations with the paper's clocking.",
    'Their tau of 30 ps was chosen to bring the classic count near the published one: that agreement confirms nothing.',
    'A search ends early where a midpoint happens to fall near the balance, so its count is held to the due one.',
    'A symmetric latch is predicted almost exactly, and so beats the paper. The uneven one, whose band ends at -0.78 V,',
    'comes near its speed-ups, which is calibration too. Its latch with a metastability filter is not reproduced.',
  ],
});

const curves = (cases: readonly Case[]): Table => ({
  title: 'The curve from both searches: classic / modified, all simulated',
  columns: [
    'Stages',
    'Exact tau (ps)',
    'Fitted tau (ps)',
    'Prefactor (ps)',
    `log10 of the window in seconds at ${DEEP}`,
  ],
  rows: cases.map(({ name, tau, tauWithin, classic, modified }) => {
    const fits = [classic.fit, modified.fit];
    const taus = fits.map((fit) => fit?.tau ?? NaN);
    const windows = fits.map((fit) => fit?.log10WindowAt(DEEP) ?? NaN);
    const both = (values: number[], digits: number): string => values.map((each) => each.toFixed(digits)).join(' / ');
    return {
      cells: [
        name,
        String(tau),
        both(taus, 3),
        both(
          fits.map((fit) => fit?.window ?? NaN),
          0,
        ),
        both(windows, 3),
      ],
      holds: taus.every((each) => Math.abs(each - tau) <= tauWithin) && Math.abs(windows[0] - windows[1]) <= 0.02,
    };
  }),
});

function constants([one, two]: readonly Case[]): Table {
  const { master, slave, clockToOutput } = characterizeFlop();
  const halvings = one.classic.cuts.findIndex(({ log10Width }) => log10Width <= -50);
  const exact = { published: one.tau, how: 'simulated', tolerance: 0.002 } as const;
  const offset = one.tau * Math.log((two.classic.fit?.window ?? NaN) / (one.classic.fit?.window ?? NaN));
  return {
    title: 'Constants of the default chain. Those for tau are the exact ones of its equations',
    columns: COMPARISON,
    rows: [
      compared('Halvings from 1 ns to 1e-50 s', { published: 137, measured: halvings, how: 'calculated' }),
      compared('tau of the master (ps)', { ...exact, measured: master.tau }),
      compared('tau of the slave (ps)', { ...exact, measured: slave.tau }),
    ],
    notes: [
      `Clock to output is ${clockToOutput.toFixed(2)} ps, the half window ${master.halfWindow.toFixed(2)} ps, and a second stage adds ${offset.toFixed(1)} ps.`,
    ],
  };
}

function controls([one, , , four]: readonly Case[]): Table {
  const latch = new AnalogLatchChain({ stages: 1 });
  const lopsided = new AnalogLatchChain({ stages: 1, band: { low: 0.7 } });
  const row = (change: string, expected: string, found: string, holds: boolean): Row => ({
    cells: [change, expected, found],
    holds,
  });
  const { runs, latestSettling } = bisectInputTime(latch);
  const bent = bisectCircuitState(latch, { linearWithin: 0.5 }).fit?.tau ?? NaN;
  const last = bisectWithPredictor(new AnalogLatchChain({ stages: 4 }), { stage: 4 });
  const [guarded, unguarded] = [true, false].map((stallGuard) =>
    bisectWithPredictor(latch, { predictor: () => 0.001, stallGuard }),
  );
  const gap = Math.abs((guarded.fit?.log10WindowAt(DEEP) ?? NaN) - (one.classic.fit?.log10WindowAt(DEEP) ?? NaN));
  const [plain, own] = [false, true].map((ownMeans) => bisectWithPredictor(lopsided, { ownMeans }).runs);
  const classic = bisectCircuitState(lopsided).runs;
  return {
    title: 'What breaks the searches, all simulated',
    columns: ['Change', 'Must happen', 'Measured'],
    rows: [
      row(
        'No restart from a state',
        'It stalls early',
        `${latestSettling.toFixed(0)} ps after ${runs} runs`,
        latestSettling < 2500,
      ),
      row('States mixed up to 0.5 V apart', 'tau is wrong', `${bent.toFixed(1)} ps`, Math.abs(bent - one.tau) > 5),
      row(
        'Only the last of 4 stages predicts',
        'Speed-up below 2.5',
        `${last.runs} runs`,
        four.classic.runs / last.runs < 2.5,
      ),
      row(
        'Predictor stuck, with the guard',
        'The same curve',
        `${guarded.runs} runs`,
        guarded.isFinished && gap <= 0.02,
      ),
      row('Predictor stuck, without it', 'It does not finish', `${unguarded.runs} runs`, !unguarded.isFinished),
      row('The band ends at -0.7 V', `More than the classic ${classic} runs`, `${plain} runs`, plain > classic),
      row('The same with ownMeans', 'Speed-up of 2.5 again', `${own} runs`, classic / own >= 2.5),
    ],
  };
}

// eslint-disable-next-line @typescript-eslint/require-await -- nothing here waits
const study: Study = async function* () {
  const lengths = [1, 2, 3, 4];
  const cases = [
    ...lengths.map((stages) => measure(String(stages), { stages }, 2.5)),
    measure('4, free-running', { stages: 4, periodic: true }, 1.5),
    ...lengths.map((stages) => measure(`${stages}, uneven`, { stages, band: { low: 0.78 } }, 2)),
  ];
  yield runCounts(cases);
  yield curves(cases);
  yield constants(cases);
  yield controls(cases);
};

export default study;
