import { FourPhaseHandshake, LevelPulseHandshake, PulsePulseHandshake, TwoPhaseHandshake } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { compared, COMPARISON, type Row, type Table } from '../support/study.js';
import { COINCIDENT, differences, picoseconds, SHIFTED, SWEEP, SWEPT, swept, talking, type Timing } from './clocks.js';

type Handshake = ReturnType<typeof FourPhaseHandshake<false>>;

const SOURCES = 'Pong P. Chu, "RTL Hardware Design Using VHDL", chapter 16; Mike Stein, "Crossing the abyss"';
const ROUNDS = 40;

const gapFor = ({ sender, receiver }: Timing): number => Math.ceil((2 * receiver) / sender);
const [fourPhase, twoPhase, pulsePulse] = [FourPhaseHandshake(), TwoPhaseHandshake(), PulsePulseHandshake()];
const byGap = new Map(SWEEP.map(gapFor).map((gapCycles) => [gapCycles, LevelPulseHandshake({ gapCycles })]));
const levelPulse = (timing: Timing): Handshake =>
  byGap.get(gapFor(timing)) ?? LevelPulseHandshake({ gapCycles: gapFor(timing) });

/** What ends a span that begins with a request: a change of a synchronizer's output in one of the two domains. */
interface Ending {
  readonly side: 'talker' | 'listener';
  readonly signal: string;
  readonly onlyFalling: boolean;
}

const ACKNOWLEDGE_FALLS: Ending = { side: 'talker', signal: 'talker.acknowledge_sync.stage2', onlyFalling: true };
const ACKNOWLEDGE_ARRIVES: Ending = { ...ACKNOWLEDGE_FALLS, onlyFalling: false };
const REQUEST_FALLS: Ending = { side: 'listener', signal: 'listener.request_sync.stage2', onlyFalling: true };

/** With `start` high: the time from each start to the next, or to `ending`. The first, after reset, is left out. */
function spans(design: Handshake, timing: Timing, ending?: Ending): Promise<number[]> {
  return simulate(design, talking(timing), async ({ talker }, sim) => {
    const [starts, ends]: number[][] = [[], []];
    if (ending) {
      void sim.fork(async () => {
        for (;;) {
          const before = sim.peek(ending.signal);
          await sim.until(() => sim.peek(ending.signal) !== before, { domain: ending.side });
          if (before === 1n || !ending.onlyFalling) ends.push(picoseconds(sim.now));
        }
      });
    }
    talker.start.set(true);
    while (starts.length < ROUNDS) {
      await sim.tick(1, talker);
      if (talker.ready.sampled()) starts.push(picoseconds(sim.now));
    }
    return (ending ? ends.map((end, index) => end - starts[index]) : differences(starts)).slice(1);
  });
}

export async function protocolCycles(): Promise<Table> {
  const cases: [string, number, Handshake, Timing, Ending?][] = [
    ['Four-phase, start to start (7 + 6)', 13, fourPhase, COINCIDENT],
    ['Full, request until the acknowledgement is seen to fall (5 + 6)', 11, fourPhase, COINCIDENT, ACKNOWLEDGE_FALLS],
    ['Partial I, request until it is seen to fall (3 + 5)', 8, levelPulse(COINCIDENT), COINCIDENT, REQUEST_FALLS],
    ['Partial II, request until the acknowledging pulse (2 + 3)', 5, pulsePulse, COINCIDENT, ACKNOWLEDGE_ARRIVES],
    ['Two-phase, start to start *', 6, twoPhase, COINCIDENT],
    ['Partial I, start to start *', 8, levelPulse(COINCIDENT), COINCIDENT],
    ['Partial II, start to start *', 6, pulsePulse, COINCIDENT],
    ['Four-phase, start to start, edges apart *', 11, fourPhase, SHIFTED],
    ['Two-phase, start to start, edges apart *', 5, twoPhase, SHIFTED],
    ['Partial I, start to start, edges apart *', 7, levelPulse(SHIFTED), SHIFTED],
  ];
  const rows: Row[] = [];
  for (const [quantity, published, design, timing, ending] of cases) {
    const measured = Math.max(...(await spans(design, timing, ending))) / timing.sender;
    rows.push(compared(quantity, { published, measured, how: 'simulated' }));
  }
  const [two, four] = [await spans(twoPhase, COINCIDENT), await spans(fourPhase, COINCIDENT)];
  const measured = Math.max(...two) / Math.max(...four);
  rows.push(
    compared('Two-phase over four-phase ("about half")', {
      published: 0.5,
      tolerance: 0.1,
      measured,
      how: 'simulated',
    }),
  );
  return {
    title: `Cycles of a handshake, with equal clocks whose edges coincide (${SOURCES})`,
    columns: COMPARISON,
    rows,
    notes: ['* Not printed in either text: it follows from their rule of two cycles a crossing and one a register.'],
  };
}

export async function protocolBounds(): Promise<Table> {
  type Bound = (Ts: number, Td: number, gap: number) => number;
  const parts = (design: (timing: Timing) => Handshake, bound: Bound, ending?: Ending): Promise<number[]> =>
    swept(async (timing) => {
      const limit = bound(timing.sender, timing.receiver, gapFor(timing));
      return (await spans(design(timing), timing, ending)).map((span) => span / limit);
    });
  const longest = async (quantity: string, ...what: Parameters<typeof parts>): Promise<Row> =>
    compared(quantity, { published: [-Infinity, 1], measured: Math.max(...(await parts(...what))), how: 'simulated' });
  const shortest = async (quantity: string, ...what: Parameters<typeof parts>): Promise<Row> =>
    compared(quantity, { published: [1, Infinity], measured: Math.min(...(await parts(...what))), how: 'simulated' });
  const [four, two, pulses] = [fourPhase, twoPhase, pulsePulse].map((design) => () => design);

  return {
    title: `Each span as a part of its bound, over ${SWEPT} (${SOURCES})`,
    columns: COMPARISON,
    rows: [
      await longest('Four-phase, longest / (7 Ts + 6 Td)', four, (Ts, Td) => 7 * Ts + 6 * Td),
      await longest('Full, longest / (5 Ts + 6 Td)', four, (Ts, Td) => 5 * Ts + 6 * Td, ACKNOWLEDGE_FALLS),
      await longest('Partial I, longest / (3 Ts + 5 Td)', levelPulse, (Ts, Td) => 3 * Ts + 5 * Td, REQUEST_FALLS),
      await longest('Partial II, longest / (2 Ts + 3 Td)', pulses, (Ts, Td) => 2 * Ts + 3 * Td, ACKNOWLEDGE_ARRIVES),
      await longest('Two-phase, longest / (3 Ts + 3 Td) *', two, (Ts, Td) => 3 * Ts + 3 * Td),
      await longest(
        'Partial I, longest round / ((3 + gap) Ts + 3 Td) *',
        levelPulse,
        (Ts, Td, gap) => (3 + gap) * Ts + 3 * Td,
      ),
      await shortest('Four-phase, shortest / (5 Ts + 4 Td) *', four, (Ts, Td) => 5 * Ts + 4 * Td),
      await shortest('Two-phase, shortest / (2 Ts + 2 Td) *', two, (Ts, Td) => 2 * Ts + 2 * Td),
    ],
    notes: [
      "Ts and Td are the talker's and the listener's periods. * Derived, as above.",
      "Stein's text lets the request of partial I rest for one cycle, and his table for two listener periods. One cycle",
      'stops a slower listener for good, so the gap here is that of the table.',
    ],
  };
}
