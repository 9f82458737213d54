// Pausible, stretchable and data-driven clocks side by side, with the consumer at 500 MHz and a FIFO of two slots.
import { PausibleInputPort, StretchableInputPort } from 'plesio/lib';
import {
  latencyOf,
  PERIOD,
  type Scheme,
  SCHEMES,
  type Setting,
  type Traffic,
  trafficOf,
  WINDOW,
} from './gals-links/measure.js';
import { controls, invariants } from './gals-links/stress.js';
import type { Row, Study, Table } from './support/study.js';

const THESIS = 'Dasgupta, "Formal Design and Synthesis of GALS Architectures"';
const COLUMNS = ['Quantity', 'Published', 'Measured', 'How', 'Result'];
const WIRE = '450ps';
const RATIOS = [0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3];
const SLOTS = [0, 1, 2, 4, 8, 12];

const figure = (value: number): string => String(Number(value.toPrecision(3)));
const listed = (values: readonly number[]): string => values.map(figure).join(' : ');
const isNear = (value: number, target: number, tolerance: number): boolean => Math.abs(value - target) <= tolerance;
const isRising = (values: readonly number[]): boolean =>
  values.every((value, at) => at === 0 || value > values[at - 1]);

/** A figure that the reconstruction must meet. */
const required = (quantity: string, published: string, measured: string, holds: boolean, how = 'simulated'): Row => ({
  cells: [quantity, published, measured, how, holds ? 'reproduced' : 'not reached'],
  holds,
});

/** A figure that rests on cells which are not published. It is reported, and reproduced if within a tenth. */
function reported(quantity: string, published: readonly number[], measured: readonly number[]): Row {
  const isMet = published.every((target, at) => isNear(measured[at], target, target / 10));
  return { ...required(quantity, listed(published), listed(measured), isMet), holds: true };
}

async function sweep(settings: readonly Setting[]): Promise<Record<Scheme, Traffic[]>> {
  const found: Record<Scheme, Traffic[]> = { pausible: [], stretchable: [], 'data-driven': [] };
  for (const scheme of SCHEMES) for (const setting of settings) found[scheme].push(await trafficOf(scheme, setting));
  return found;
}

const rateOf = ({ interval }: Traffic): number => 1000 / interval;

async function latencies(): Promise<Table> {
  const [stretchable, one, two] = [
    await latencyOf(StretchableInputPort()),
    await latencyOf(PausibleInputPort({ ackStages: 1 })),
    await latencyOf(PausibleInputPort({ ackStages: 2 })),
  ];
  const saving = one.worst - stretchable.worst;
  return {
    title: `From request to acknowledge at the consumer, ns, with T = ${PERIOD} ns (${THESIS})`,
    columns: COLUMNS,
    rows: [
      required('Stretchable, best', 'below T/2', figure(stretchable.best), stretchable.best < PERIOD / 2),
      required(
        'Stretchable, worst',
        'just over T',
        figure(stretchable.worst),
        stretchable.worst > PERIOD && isNear(stretchable.worst, PERIOD + 0.1, 0.15),
      ),
      required('Pausible, best, ackStages 2', 'at least T', figure(two.best), two.best >= PERIOD),
      required(
        'Pausible, worst, ackStages 1',
        'over 1.5 T',
        figure(one.worst),
        one.worst > 1.5 * PERIOD && isNear(one.worst, 1.5 * PERIOD + 0.1, 0.15),
      ),
      required('Saved at worst, ackStages 1', 'T/2', figure(saving), isNear(saving, PERIOD / 2, 0.15)),
    ],
    notes: [
      `No one setting gives all the pausible figures: ackStages 1 is ${figure(one.best)} ns at best, and 2 is ${figure(two.worst)} ns at worst.`,
    ],
  };
}

async function equalClocks(): Promise<Table> {
  const found = await sweep([{ wireDelay: WIRE }, { wireDelay: WIRE, stages: 0 }]);
  const [buffered, direct] = [0, 1].map((at) => SCHEMES.map((scheme) => found[scheme][at]));
  const shares = (values: readonly number[]): number[] => values.map((value) => (100 * value) / values[2]);
  const [rates, activity] = [buffered.map(rateOf), buffered.map(({ transitionsPerWord }) => transitionsPerWord)];
  const [pausible, stretchable] = buffered.map(({ interval }) => interval);
  return {
    title: 'Both clocks at 500 MHz (pausible : stretchable : data-driven)',
    columns: COLUMNS,
    rows: [
      required('Between requests, pausible, ns', '12', figure(pausible), isNear(pausible, 12, 0.001), 'calibrated'),
      reported('Between requests, stretchable, ns', [8], [stretchable]),
      required('Order of throughput, Mwords/s', 'rising', listed(rates), isRising(rates)),
      reported('Throughput, %', [50, 93, 100], shares(rates)),
      reported('Power; here transitions for a word, %', [218, 203, 100], shares(activity)),
      reported('Without a FIFO, pausible, Mwords/s', [50], [rateOf(direct[0])]),
      reported('Without a FIFO, stretchable : data-driven, ns', [10, 13], [direct[1].interval, direct[2].interval]),
    ],
    notes: [
      `The thesis gives no cell delays. Wires of ${WIRE} are chosen, which put the pausible link at 12 ns.`,
      `Power is not modelled. A word costs ${listed(activity)} transitions of gates, latches and registers.`,
    ],
  };
}

async function* ratios(): AsyncIterable<Table> {
  const found = await sweep(RATIOS.map((ratio) => ({ ratio })));
  const paused = [found.pausible, found.stretchable];
  yield {
    title: `Against the ratio of the clocks, with short wires and pauses of the producer in ${WINDOW} ns (simulated)`,
    columns: ['Ratio', ...SCHEMES.map((scheme) => `${scheme}, Mwords/s`), 'Pauses, pausible : stretchable', 'Lost, ns'],
    rows: RATIOS.map((ratio, at) => ({
      cells: [
        ...[ratio, ...SCHEMES.map((scheme) => rateOf(found[scheme][at]))].map(figure),
        listed(paused.map((each) => each[at].pauses)),
        listed(paused.map((each) => each[at].lost)),
      ],
      holds: true,
    })),
    plots: [
      {
        name: 'throughput',
        title: 'Throughput against the ratio of the clocks',
        x: { label: "Producer's frequency over the consumer's" },
        y: { label: 'Mwords/s' },
        series: SCHEMES.map((name) => ({
          name,
          points: RATIOS.map((ratio, at) => [ratio, rateOf(found[name][at])] as const),
          style: 'dots',
        })),
      },
    ],
  };

  const shapeOf = (scheme: Scheme): Row => {
    const offBy = Math.max(
      ...RATIOS.map((ratio, at) => Math.abs(rateOf(found[scheme][at]) / ((1000 / PERIOD) * Math.min(1, ratio)) - 1)),
    );
    return required(`Throughput, ${scheme}`, 'linear to 1, then flat', `within ${figure(100 * offBy)} %`, offBy < 0.05);
  };
  const slowPauses = paused.flatMap((each) => each.filter((_, at) => RATIOS[at] <= 0.5).map(({ pauses }) => pauses));
  const lost = paused.map((each) => each[RATIOS.length - 1].lost);
  const [level, top] = [1, 3].map((ratio) => rateOf(found.pausible[RATIOS.indexOf(ratio)]));
  yield {
    title: 'The shapes of those curves',
    columns: COLUMNS,
    rows: [
      shapeOf('stretchable'),
      shapeOf('data-driven'),
      reported('Throughput, pausible, ratio 3 over ratio 1', [1], [top / level]),
      required('Pauses up to ratio 0.5', 'none', String(Math.max(...slowPauses)), Math.max(...slowPauses) === 0),
      required('Lost at ratio 3, ns', 'stretchable far more', listed(lost), lost[1] >= 5 * lost[0] && lost[1] > 0),
    ],
    notes: ['The thesis goes on to ratio 3.5, or 1.75 GHz. With these cells a ring ends at 1.67 GHz.'],
  };
}

async function depths(): Promise<Table> {
  const found = await sweep(SLOTS.map((slots) => ({ stages: Math.max(0, 2 * slots - 1), wireDelay: WIRE })));
  const rates = SCHEMES.map((scheme) => found[scheme].map(rateOf));
  const useful = rates.map((each) => SLOTS[each.findIndex((rate) => rate >= 0.99 * Math.max(...each))]);
  const neverFalls = (each: readonly number[]): boolean =>
    each.every((rate, at) => at === 0 || rate >= 0.99 * each[at - 1]);
  return {
    title: `Against the depth of the FIFO: ${SLOTS.join(' : ')} slots`,
    columns: COLUMNS,
    rows: [
      ...SCHEMES.map((scheme, at) =>
        required(`${scheme}, Mwords/s`, 'never falls', listed(rates[at]), neverFalls(rates[at])),
      ),
      reported('Slots beyond which nothing is gained', [2, 4, 8], useful),
    ],
  };
}

const study: Study = async function* () {
  yield await latencies();
  yield await equalClocks();
  yield* ratios();
  yield await depths();
  yield await invariants();
  yield await controls();
};

export default study;
