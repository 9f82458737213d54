// The shared, the multi-channel and the replicated bus, against the figures of their thesis.
import { galsBusTiming, tmrBusTiming } from 'plesio/lib';
import { PUBLISHED } from './gals-bus/conditions.js';
import { benchOf } from './gals-bus/controls.js';
import { pausableLatencyOf, pausableRateOf, tokenRateOf } from './gals-bus/fifos.js';
import { realignmentOf } from './gals-bus/replicated.js';
import { controls, faults, invariants } from './gals-bus/stress.js';
import { intervalOf, MULTIPLEXER, refusingBus, spanOf } from './gals-bus/throughput.js';
import { IN_STEP, transactionOf, VOTERS } from './gals-bus/voting.js';
import type { Row, Study, Table } from './support/study.js';

const THESIS = 'Dür, "Fault-Tolerant GALS Architecture based on Pausable Clocking"';
const COLUMNS = ['Quantity', 'Published', 'Measured', 'How', 'Result'];
const STAGES = [1, 2, 3, 7, 8, 9, 10];
const PREPARE = [900, 1360, 1820, 3660, 4120, 4580, 5040];
const SHARED = [3030, 3490, 3950, 5790, 6250, 6710, 7170];
const [CHANNEL, BY_CHANNELS, EXTRA] = [4430, [4430, 3660, 3660], 750];
const BUILT = STAGES.slice(0, 4);

const listed = (values: readonly number[]): string => values.map((value) => Number(value.toFixed(2))).join(' ');
const isNear = (value: number, target: number, part: number): boolean => Math.abs(value - target) <= part * target;

const required = (quantity: string, published: string, measured: string, holds: boolean, how = 'simulated'): Row => ({
  cells: [quantity, published, measured, how, holds ? 'reproduced' : 'not reached'],
  holds,
});

const exact = (quantity: string, published: number[], measured: number[], how = 'calculated'): Row =>
  required(quantity, listed(published), listed(measured), listed(published) === listed(measured), how);

/** A figure that rests on gates which are not published. It is reported with its offsets. */
function reported(quantity: string, published: number[], measured: number[], how = 'simulated'): Row {
  const offsets = [...new Set(measured.map((value, at) => value - published[at]))];
  const result = offsets.every((offset) => offset === 0) ? 'reproduced' : `not reached, by ${listed(offsets)}`;
  return { cells: [quantity, listed(published), listed(measured), how, result], holds: offsets.every(Number.isFinite) };
}

function slopeOf(quantity: string, times: readonly number[]): Row {
  const slopes = BUILT.slice(1).map((stages, at) => (times[at + 1] - times[at]) / (stages - BUILT[at]));
  return required(
    quantity,
    '460 ± 5 %',
    listed(slopes),
    slopes.every((slope) => isNear(slope, 460, 0.05)),
  );
}

function calculator(): Table {
  const adapter = { request: '40ps', withdraw: '120ps', grant: '160ps', release: '190ps' };
  const parts = { timing: PUBLISHED, adapter, channelTime: `${CHANNEL}ps`, transferTime: '2370ps' };
  const all = STAGES.map((arbiterStages) => galsBusTiming({ ...parts, arbiterStages }));
  const byChannels = [1, 2, 3].map((channels) => galsBusTiming({ ...parts, arbiterStages: 7, channels }));
  return {
    title: `The calculators, in ps, from the published gates and adapter: ${THESIS}`,
    columns: COLUMNS,
    rows: [
      exact('extra latency of a multi-channel bus', [EXTRA], [all[0].extraLatency]),
      exact(
        `prepare time, ${listed(STAGES)} stages`,
        PREPARE,
        all.map((each) => each.prepareTime),
      ),
      exact(
        'shared bus, the same',
        SHARED,
        all.map((each) => each.sharedTime),
        'calibrated',
      ),
      exact(
        '7 stages, 1 2 3 channels',
        BY_CHANNELS,
        byChannels.map((each) => each.transactionTime),
      ),
      exact('timeouts of a dead replica', [35_001], [tmrBusTiming(IN_STEP).deadReplicaTimeouts]),
    ],
    notes: ['The channel time is an input. The transfer time of the shared bus is fitted to its first figure.'],
  };
}

async function circuits(): Promise<Table> {
  const [prepare, shared, channel]: number[][] = [[], [], []];
  const extra: number[] = [];
  const latencyOf = (bus: Parameters<typeof spanOf>[0]) => spanOf(bus, 'sender0.port.enable', 'sender0.pause_grant');
  for (const stages of BUILT) {
    const [one, many] = [refusingBus({ stages }), refusingBus({ stages, channels: 1 })];
    prepare.push(await spanOf(many, 'selector0.adapter0.ask0', 'selector0.queueStage0_0'));
    shared.push(await spanOf(one, 'sender0.bus_request', 'sender0.bus_grant'));
    extra.push((await latencyOf(many)) - (await latencyOf(one)));
    if (stages < 7) channel.push(await intervalOf(many));
  }
  const own = galsBusTiming({ timing: PUBLISHED, switchDelay: MULTIPLEXER });
  // A channel's cycle passes six multiplexers.
  const switchDelay = `${(400 + (CHANNEL - channel[0]) / 6).toFixed(3)}ps`;
  const rates: number[] = [];
  for (const channels of [1, 2, 3]) rates.push(await intervalOf(refusingBus({ stages: 7, channels, switchDelay })));
  const isOrdered = rates[0] > 1.05 * rates[1] && isNear(rates[2], rates[1], 0.05);
  return {
    title: 'The circuits, in ps, with the published gates and a demand receiver that refuses',
    columns: COLUMNS,
    rows: [
      reported(`prepare time, ${listed(BUILT)} stages`, PREPARE.slice(0, 4), prepare),
      slopeOf('  for each stage', prepare),
      reported('shared bus, the same', SHARED.slice(0, 4), shared),
      slopeOf('  for each stage', shared),
      reported(
        'channel time, 1 2 3 stages',
        channel.map(() => CHANNEL),
        channel,
      ),
      required(
        "  the calculator's own",
        listed([own.channelTime]),
        listed(channel),
        channel.every((time) => time === own.channelTime),
      ),
      reported('extra latency, 7 stages', [EXTRA], extra.slice(-1)),
      required(
        '  with 1 2 3 7 stages',
        'never rises',
        listed(extra),
        extra.every((time, at) => time <= extra[Math.max(0, at - 1)]),
      ),
      reported('7 stages, 1 2 3 channels', BY_CHANNELS, rates, 'calibrated'),
      required('  order', 'a second helps, a third not', listed(rates), isOrdered, 'calibrated'),
    ],
    notes: [
      'The gates of the ports and of the adapter are reconstructed, and the root of an arbiter has a C-element more.',
      `The last two rows have multiplexers of ${switchDelay}, fitted to the published channel time. Their four senders share`,
      'all but the lowest levels of the arbiter. Arbiters of 8 to 10 stages, for 512 to 2,048 senders, are only calculated.',
    ],
  };
}

async function replicas(): Promise<Table> {
  const [healthy, degraded] = [await transactionOf(false), await transactionOf(true)];
  const { deadReplicaTimeouts, deadReplicaPenalty } = tmrBusTiming(IN_STEP);
  const penalty = degraded.total - healthy.total;
  const voters = Object.keys(VOTERS).join(', ');
  const { before, after } = await realignmentOf(benchOf('demand'), 'demand');
  const isBounded = deadReplicaTimeouts <= penalty && penalty <= deadReplicaPenalty;
  return {
    title: 'One voted word from a demand port to a demand port, in ps',
    columns: COLUMNS,
    rows: [
      reported('healthy, and with a silent replica', [7970, 45_590], [healthy.total, degraded.total]),
      reported('  their difference', [37_620], [penalty]),
      required(
        "  the calculator's bounds",
        `${deadReplicaTimeouts} to ${deadReplicaPenalty}`,
        listed([penalty]),
        isBounded,
      ),
      reported(`voters: ${voters}`, [200, 200, 200, 200], [...healthy.voters]),
      reported('  with a silent replica', [10_840, 900, 5840, 20_840], [...degraded.voters]),
      required(
        'skew of senders, receivers after it',
        'below 2800 3000',
        listed(after),
        after[0] < 2800 && after[1] < 3000,
      ),
    ],
    notes: [
      `Before that word the skews were ${listed(before)}. This bus has one sender and one channel, and that of the thesis has`,
      'an arbiter of 7 stages and three channels, which add to both times alike. Its watchdog is not published.',
    ],
  };
}

async function queues(): Promise<Table> {
  const ratios = [0.5, 0.71, 1.003, 1.41, 2];
  const over = async (rateOf: (ratio: number) => Promise<number>): Promise<number[]> => {
    const rates: number[] = [];
    for (const ratio of ratios) rates.push(await rateOf(ratio));
    return rates;
  };
  const full = ratios.map(() => 1);
  const latencies = [await pausableLatencyOf(2000), await pausableLatencyOf(800)];
  return {
    title: `The two queues, at clock ratios of ${listed(ratios)}`,
    columns: COLUMNS,
    rows: [
      exact(
        'PausableFifo, three pairs: words in a slower cycle',
        full,
        await over((ratio) => pausableRateOf(3, ratio)),
        'simulated',
      ),
      reported('  mean latency in cycles, of 2 ns and 0.8 ns', [1.34, 1.34], latencies),
      { cells: ['MullerTokenFifo, six words', '', listed(await over(tokenRateOf)), 'simulated', ''], holds: true },
    ],
    notes: ['The thesis gives neither the period nor the gates behind its latency.'],
  };
}

const study: Study = async function* () {
  yield calculator();
  yield await circuits();
  yield await replicas();
  yield await queues();
  yield await invariants();
  yield await faults();
  yield await controls();
};

export default study;
