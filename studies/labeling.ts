// The labeler of the published prototype: its schedule, how it stabilises, what breaks it, and its size.
import { range } from 'plesio';
import {
  LabelingBench,
  type LabelingBenchOptions,
  labelingPulses,
  lockStepSlack,
  RoundLabeler,
  widestLabel,
} from 'plesio/lib';
import { sizeOf, synthesizedLabeler } from './labeling/netlist.js';
import { PROTOTYPE, wrapsToRejoin, wrapsToStabilize } from './labeling/runs.js';
import { type ColdStart, coldStart, LIMIT, networkOf } from './labeling/wide-clock.js';
import { compared, COMPARISON, type Row, type Study, type Table } from './support/study.js';

const THESIS = 'Hofstätter, "Solving the Labeling Problem"';
const [RUNS, CONTROL_RUNS, COLD_STARTS] = [2000, 200, 10];

const shareOf = (results: readonly number[], counts: (wraps: number) => boolean): number =>
  results.filter(counts).length / results.length;
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const neverIn = (results: readonly number[]): number => shareOf(results, (wraps) => wraps === Infinity);
const simulated = (quantity: string, published: string, measured: string | number, holds = true): Row => ({
  cells: [quantity, published, String(measured), 'simulated'],
  holds,
});

async function scheduleTable(): Promise<Table> {
  const { nodes, width } = PROTOTYPE;
  const works: number[] = [];
  for (const modulus of [128, 130, 132, 134])
    if (neverIn(await wrapsToStabilize({ ...PROTOTYPE, modulus, unchecked: true }, 20)) === 0) works.push(modulus);
  const { setup } = lockStepSlack({ halfPeriod: '52.68us', skew: '6.72us', delay: '2.56us' });
  const calculated = (quantity: string, published: string, measured: number, holds = true): Row => ({
    cells: [quantity, published, String(measured), 'calculated'],
    holds,
  });
  return {
    title: `The schedule with 8 nodes, 2 faults and 2 stages (${THESIS})`,
    columns: COMPARISON,
    rows: [
      compared('Pulses for 17 bits', { published: 132, measured: labelingPulses({ nodes, width }), how: 'calculated' }),
      compared('Least modulus at which they count', { published: 132, measured: Math.min(...works), how: 'simulated' }),
      compared('Widest label in 132 pulses', {
        published: 17,
        measured: widestLabel({ nodes, modulus: 132 }),
        how: 'calculated',
      }),
      calculated('Widest label in 256 pulses', '32; its formula gives 48', widestLabel({ nodes, modulus: 256 })),
      calculated(
        'Pulses for 4 bits, randomised',
        '132; not reproduced',
        labelingPulses({ nodes, width: 4, consensus: 'randomized' }),
      ),
      calculated("A link's set-up slack, µs", 'above 0', setup / 1e6, setup > 0),
    ],
    notes: [
      'No schedule is published for the randomised consensus. Ours takes two rounds more than the prototype had.',
      'The slack is for the period and skew that the published formulas give, 52.68 and 6.72 µs. The text has 57.67 and 5.76.',
    ],
  };
}

async function stabilizationTable(): Promise<Table> {
  const rejoined = await wrapsToRejoin(RUNS / 2);
  const kings = await wrapsToStabilize(PROTOTYPE, RUNS);
  const none = await wrapsToStabilize({ ...PROTOTYPE, consensus: 'none', unchecked: true }, RUNS, 12);
  const coins = await wrapsToStabilize({ ...PROTOTYPE, width: 4, modulus: 136, consensus: 'randomized' }, RUNS, 16);
  const netlist = await wrapsToStabilize({ ...PROTOTYPE, labeler: await synthesizedLabeler() }, RUNS / 4);
  const split = (results: readonly number[]): string =>
    [1, 2].map((wraps) => percent(shareOf(results, (each) => each === wraps))).join(', ');
  const longest = (quantity: string, most: number, results: readonly number[]): Row =>
    compared(quantity, { published: [-Infinity, most], measured: Math.max(...results), how: 'simulated' });
  const histogram = (name: string, results: readonly number[]) => ({
    name,
    points: range(8).map((at) => [at + 1, 100 * shareOf(results, (wraps) => wraps <= at + 1)] as const),
  });
  return {
    title: `Full wraps to stabilise, from ${RUNS} random states against the adversary`,
    columns: COMPARISON,
    rows: [
      longest(`Late join, most in ${rejoined.length} runs`, 1, rejoined),
      longest('Phase King, most', 2, kings),
      simulated('Phase King, in 1 and in 2', '73.7%, 26.3%', split(kings)),
      longest(`The same after synthesis, most in ${netlist.length} runs`, 2, netlist),
      simulated('No consensus, in 1 and in 2', '58.6%, 7.3%', split(none)),
      simulated('No consensus, never', '34.1%', percent(neverIn(none)), neverIn(none) > 0.05),
      longest('Randomised, most', 8, coins),
      simulated('Randomised, in 1 and in 2', 'a falling curve', split(coins)),
    ],
    notes: [
      'The shares are not reproduced: they depend on what illegal states do in the first, partial pass, and so on the encoding.',
      'Without consensus, the row holds if more than 5% of the runs are still apart after 12 wraps.',
      'Phase King needs a second full wrap only where the first wrap comes before any rising edge of the clock.',
    ],
    plots: [
      {
        name: 'wraps',
        title: 'Runs that have stabilised',
        x: { label: 'Full wraps' },
        y: { label: 'Share, %' },
        series: [histogram('Phase King', kings), histogram('Randomised', coins), histogram('No consensus', none)],
      },
    ],
  };
}

const CONTROLS: Readonly<Record<string, LabelingBenchOptions>> = {
  'One round too few': { modulus: 130 },
  'Three faulty nodes': { faulty: 3 },
  'Two phases, both with a faulty king': { phases: 2 },
  'A skew of 12/8 steps': { skew: 12 },
};

async function controlTable(): Promise<Table> {
  const rows: Row[] = [];
  for (const [name, options] of Object.entries(CONTROLS)) {
    const never = neverIn(await wrapsToStabilize({ ...PROTOTYPE, ...options, unchecked: true }, CONTROL_RUNS, 12));
    rows.push({ cells: [name, percent(never)], holds: never > 0 });
  }
  return {
    title: `Broken on purpose, in ${CONTROL_RUNS} runs each`,
    columns: ['Break', 'Never stable (simulated)'],
    rows,
  };
}

async function sizeTable(): Promise<Table> {
  const [node, bench] = [await sizeOf(RoundLabeler(PROTOTYPE)), await sizeOf(LabelingBench(PROTOTYPE))];
  const row = (quantity: string, published: string, measured: number, holds = true): Row => ({
    cells: [quantity, published, String(measured), 'calculated, by synthesis'],
    holds,
  });
  const isWithinFactorTwo = node.logicCells >= 375 / 2 && node.logicCells <= 375 * 2;
  return {
    title: 'Size on an iCE40, beside the published one on a Cyclone IV',
    columns: COMPARISON,
    rows: [
      row('Flip-flops of a node', '80, and 1 to count 17 bits', node.flipFlops, node.flipFlops === 81),
      row('Logic cells of a node', 'about 375; a factor of 2 is allowed', node.logicCells, isWithinFactorTwo),
      row('Look-up tables among them', 'none given', node.lookUpTables),
      row('Logic cells of the whole bench', '3407', bench.logicCells),
    ],
    notes: [
      'The prototype also had logic to load every register, which a simulation does not need.',
      'Its 38 MHz, and the size of its benches for late joins and with FATAL+, are not reproduced.',
    ],
  };
}

async function wideClockTable(): Promise<Table> {
  const network = networkOf();
  const starts: ColdStart[] = [];
  for (const seed of range(COLD_STARTS)) starts.push(await coldStart(network, seed));
  const most = (figure: keyof ColdStart): number => Math.max(...starts.map((start) => start[figure]));
  return {
    title: `On FATAL+, in ${COLD_STARTS} cold starts of 4 nodes with 1 faulty, and 4 bits of label`,
    columns: COMPARISON,
    rows: [
      compared('Most ticks until the counts agree', {
        published: [-Infinity, LIMIT],
        measured: most('ticks'),
        how: 'simulated',
      }),
      compared('Most further wraps until the times do', {
        published: [-Infinity, 2],
        measured: most('wraps'),
        how: 'simulated',
      }),
    ],
  };
}

const study: Study = async function* () {
  for (const table of [scheduleTable, stabilizationTable, controlTable, sizeTable, wideClockTable]) yield await table();
};

export default study;
