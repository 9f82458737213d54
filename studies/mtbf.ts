// The MTBF calculators against a textbook and two papers.
import {
  chainMtbf,
  designMtbf,
  estimateMtbf,
  type Mtbf,
  mtbfGain,
  slackForMtbf,
  synchronizerMtbf,
  windowMtbf,
} from 'plesio/analysis';
import { Synchronizer } from 'plesio/lib';
import { compared, COMPARISON, type Row, type Study, type Table } from './support/study.js';

const CHU = 'Chu, "RTL Hardware Design Using VHDL"';
const CHEN =
  'Chen et al., "A Comprehensive Approach to Modeling, Characterizing and Optimizing for Metastability in FPGAs"';
const TARAWNEH = 'Tarawneh and Yakovlev, "Modified Bisection Search for Faster Metastability Characterization"';

const DEVICE = { tau: '0.5ns', window: '0.1ns' };
const AT_50 = { ...DEVICE, clock: '50MHz', changeRate: '5MHz' };
const AT_67 = { ...DEVICE, clock: '15ns', changeRate: '150ns' };
const setup = '2.5ns';

/** In seconds, for 0 to 35 ns in steps of 2.5 ns. */
const TABLE_16_1 = [
  4.0e-5, 5.94e-3, 8.81e-1, 1.31e2, 1.94e4, 2.88e6, 4.27e8, 6.34e10, 9.42e12, 1.4e15, 2.07e17, 3.08e19, 4.57e21,
  6.78e23, 1.01e26,
];

const days = ({ years }: Mtbf): number => 365 * years;
const shown = (value: number): string => (value >= 1e5 ? value.toExponential(3) : String(Number(value.toPrecision(4))));

function calculated(quantity: string, published: number, measured: number, tolerance = 0.01): Row {
  const { holds } = compared(quantity, { published, measured, how: 'calculated', tolerance });
  return { cells: [quantity, `${shown(published)} ± ${100 * tolerance}%`, shown(measured), 'calculated'], holds };
}

/** It holds if the right figure is reached, and the printed one is not. */
function corrected(quantity: string, printed: number, right: number, measured: number, error: string): Row {
  const isNear = (figure: number): boolean => calculated(quantity, figure, measured).holds;
  return {
    cells: [quantity, shown(printed), shown(right), shown(measured), error],
    holds: isNear(right) && !isNear(printed),
  };
}

const table = (): Table => ({
  title: `${CHU}, Table 16.1: the MTBF in seconds by the time to settle`,
  columns: COMPARISON,
  rows: TABLE_16_1.map((published, step) =>
    calculated(`${2.5 * step} ns`, published, chainMtbf({ ...AT_50, slack: `${2.5 * step}ns` }).seconds),
  ),
  notes: ['The window is 0.1 ns and tau 0.5 ns. The clock has 50 MHz, and the input changes 5 million times a second.'],
});

function workedCases(): Table {
  const withStages = (stages: number, logic?: string): Mtbf => synchronizerMtbf({ ...AT_50, setup, stages, logic });
  const ofCircuit = (stages: number): number =>
    estimateMtbf(Synchronizer({ stages }), { clocks: { clk: '50MHz' }, mtbf: { ...DEVICE, setup, changeRate: '5MHz' } })
      .design?.years ?? NaN;
  return {
    title: `${CHU}, section 16.5: the worked cases`,
    columns: COMPARISON,
    rows: [
      calculated('No synchronizer, in ms', 0.04, 1000 * withStages(0).seconds),
      calculated('One flip-flop before 12.5 ns of logic, in s', 0.88, withStages(1, '12.5ns').seconds),
      calculated('One flip-flop before 1 ns of logic, in years', 272, withStages(1, '1ns').years),
      calculated('Half a period to settle, in hours', 5.39, chainMtbf({ ...AT_50, slack: '10ns' }).seconds / 3600),
      calculated('Two flip-flops, in years', 2.01e3, withStages(2).years),
      calculated('Three flip-flops, in years', 3.19e18, withStages(3).years),
      calculated('The netlist of a Synchronizer with two stages, in years', 2.01e3, ofCircuit(2)),
      calculated('The same with three', 3.19e18, ofCircuit(3)),
    ],
  };
}

function errors(): Table {
  const at50 = (slack: string): Mtbf => chainMtbf({ ...AT_50, slack });
  const [two, three] = [2, 3].map((stages) => synchronizerMtbf({ ...AT_67, setup, stages }));
  const [tenth, reused] = ['a tenth of its own seconds', 'takes the row for 50 MHz'];
  return {
    title: `${CHU}: figures that do not follow from its own formula`,
    columns: ['Quantity', 'Printed', 'Right', 'Calculated', 'The error'],
    rows: [
      corrected('Table 16.1 at 12.5 ns, in days', 3.33, 33.3, days(at50('12.5ns')), tenth),
      corrected('Table 16.1 at 15 ns, in years', 1.36, 13.6, at50('15ns').years, tenth),
      corrected('Two flip-flops in 16.5.3, in years', 3000, 2012, at50('17.5ns').years, 'differs from its table'),
      corrected('Two flip-flops in 16.5.4, in years', 2e6, 2012, at50('17.5ns').years, 'a stray "thousand"'),
      corrected('Two flip-flops at 66.7 MHz, in days', 3.33, 18.8, days(two), `${reused}, and its tenth`),
      corrected('Three flip-flops at 66.7 MHz, in years', 6e9, 3.7e9, three.years, reused),
      corrected(
        'What is left at 66.7 MHz, in %',
        0.0002,
        0.00255,
        (100 * two.seconds) / at50('17.5ns').seconds,
        'follows from those',
      ),
    ],
  };
}

function gains(): Table {
  const row = (family: string, added: number, published: number): Row => {
    const tau = `${Math.round(added / Math.log(published))}ps`;
    const measured = mtbfGain({ tau, addedSlack: `${added}ps` });
    return compared(`${family}: ${added} ps more, at a tau of ${tau}`, {
      published,
      measured,
      how: 'calibrated',
      tolerance: 0.005,
    });
  };
  return {
    title: `${CHEN}, Table 1: the gain from added slack`,
    columns: COMPARISON,
    rows: [row('Stratix III', 600, 268_000), row('Stratix IV', 760, 22_000)],
    notes: [
      'The paper prints no tau. Each is the whole number of picoseconds that its gain implies, so this confirms only the form.',
      'The slack itself was won on 100 designs that are not public, and is not reproduced.',
    ],
  };
}

function otherChecks(): Table {
  const fast = { tau: '50ps', window: '40ps', clock: '400MHz', changeRate: '50MHz' };
  const wanted = new Map([
    ['1500ps', 1.33581e7],
    ['1800ps', 5.38904e9],
    ['3600ps', 2.32334e25],
  ]);
  const of = (slack: string): Mtbf => chainMtbf({ ...fast, slack });
  const fromWindow = windowMtbf({ window: '1e-20s', clock: '1GHz', changeRate: '1GHz' });
  return {
    title: 'Other forms',
    columns: ['Quantity', 'Expected', ...COMPARISON.slice(2)],
    rows: [
      calculated('A window of 1e-20 s at 1 GHz, in s', 100, fromWindow.seconds, 0.0001),
      ...Array.from(wanted, ([slack, seconds]) =>
        calculated(`A chain with ${slack} of slack, in s`, seconds, of(slack).seconds, 0.0001),
      ),
      calculated('The three in one design, in s', 1.33251e7, designMtbf([...wanted.keys()].map(of)).seconds, 0.0001),
      calculated('The slack for 1000 years, in ps', 1888.4, 1e12 * slackForMtbf({ ...fast, years: 1000 }), 0.0001),
    ],
    notes: [
      `The first is from ${TARAWNEH}.`,
      'The others are not published. They follow from equations 15 and 17 of Chen et al., with a window of 40 ps, a tau of 50 ps,',
      'a clock of 400 MHz and 50 million changes a second.',
    ],
  };
}

// eslint-disable-next-line @typescript-eslint/require-await -- Nothing here has to be waited for.
const study: Study = async function* () {
  yield* [table(), workedCases(), errors(), gains(), otherChecks()];
};

export default study;
