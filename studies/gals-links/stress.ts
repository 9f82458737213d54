// The invariants under random periods, delays and resolution times, and what breaks them.
import { Async, Bool, connect, Flipped, Input, instance, Module, range, Stream, UInt } from 'plesio';
import { GalsModule, type GalsPortStyle, type GalsTiming, joinChannels, type PausibleClockVariant } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { injectFault, monitorHandshake, monitorPulses, receive, send } from 'plesio/testing';
import type { Row, Table } from '../support/study.js';

const STYLES = ['pausible', 'stretchable', 'poll', 'demand'] as const;
const VARIANTS = ['basic', 'late-request', 'shared-mutex'] as const;
const [WORDS, SHORTEST, CONTROL_RUNS] = [40, 900, 60];

const around = (time: number): [string, string] => [`${0.75 * time}ps`, `${1.25 * time}ps`];
const SPREAD = {
  gate: around(50),
  cElement: around(100),
  mutex: around(100),
  latch: around(50),
  clockToOutput: around(100),
  setup: '40ps',
  hold: '20ps',
};

const Bytes = Stream(UInt(8));
const Through = Module('Through', { push: Flipped(Bytes), pop: Bytes }, (io) => connect(io.push, io.pop));

interface Pairing {
  readonly from: GalsPortStyle;
  readonly to: GalsPortStyle;
  readonly variant: PausibleClockVariant;
  readonly stages: number;
  readonly timing: GalsTiming;
  readonly unchecked?: boolean;
}

function Pair({ from, to, stages, ...shared }: Pairing) {
  const options = { module: Through, period: `${SHORTEST}ps`, ...shared };
  const Sender = GalsModule({ ...options, style: from, styles: { push: 'synchronous' } });
  const Receiver = GalsModule({ ...options, style: to, styles: { pop: 'synchronous' } });
  return Module('Pair', { reset: Async(Input(Bool)), push: Async(Flipped(Bytes)), pop: Async(Bytes) }, (io) => {
    const a = instance(Sender, { name: 'a' });
    const b = instance(Receiver, { name: 'b' });
    a.reset.set(io.reset);
    b.reset.set(io.reset);
    connect(io.push, a.io.push);
    joinChannels(a.io.pop, b.io.push, { reset: io.reset, stages, timing: shared.timing });
    connect(b.io.pop, io.pop);
  });
}

interface Outcome {
  readonly failure?: string;
  /** Ties at a mutex. */
  readonly ties: number;
}

/** With `sabotage`, the blocks' own assertions are off, so that the harm itself is seen. */
async function trial(
  design: ReturnType<typeof Pair>,
  { variant }: Pairing,
  seed: number,
  sabotage?: (sim: Sim) => void,
): Promise<Outcome> {
  // Steps of irrational size spread the periods evenly, from about 1 to 5 ns.
  const lineAt = (step: number): string => `${(380 + 2000 * ((seed * step) % 1) ** 2).toFixed(3)}ps`;
  const line = variant === 'basic' ? 'line' : 'lead';
  const options = {
    seed,
    delays: {
      '*': (['instance', 'edge', 'extreme'] as const)[seed % 3],
      [`a.clock.${line}`]: lineAt(Math.SQRT2),
      [`b.clock.${line}`]: lineAt(Math.PI),
    },
    flipFlops: { '*': { clockToOutput: SPREAD.clockToOutput, setup: SPREAD.setup, hold: SPREAD.hold } },
    assertions: !sabotage,
    timeout: '100us',
  };
  try {
    return await simulate(design, options, async ({ push, pop }, sim) => {
      const phase = { min: `${SHORTEST / 2}ps` };
      for (const island of ['a', 'b']) monitorPulses(sim, `${island}.clock.ring`, { high: phase, low: phase });
      if (sabotage) sabotage(sim);
      else
        monitorHandshake(sim, {
          request: 'b.io_push_request',
          acknowledge: 'b.io_push_acknowledge',
          data: 'b.io_push_data',
        });
      const random = sim.random('traffic');
      const words = range(WORDS).map(() => Math.floor(256 * random()));
      const stalls = () => ({ gaps: range(11).map(() => Math.floor(8 * random() ** 3)), limit: 2000 });
      const [, got] = await Promise.all([send(push, words, stalls()), receive(pop, WORDS, stalls())]);
      if (got.join() !== words.join()) throw new Error('Wrong words');
      const hazard = Object.keys(sim.hazards()).find((name) => !name.endsWith('anyRequest.out'));
      if (hazard !== undefined && !sabotage) throw new Error(`A hazard at ${hazard}`);
      return { ties: sim.timingCounts().metastable };
    });
  } catch (error) {
    return { failure: error instanceof Error ? error.message.split('\n')[0] : String(error), ties: 0 };
  }
}

export async function invariants(): Promise<Table> {
  const [rows, notes]: [Row[], string[]] = [[], []];
  let [designs, seed] = [0, 0];
  for (const from of STYLES) {
    const outcomes: Outcome[] = [];
    for (const [to, variant, tau] of STYLES.flatMap((to) =>
      VARIANTS.flatMap((variant) => ['20ps', '5ns'].map((tau) => [to, variant, tau] as const)),
    )) {
      const pairing = { from, to, variant, stages: designs++ % 13, timing: { ...SPREAD, tau } };
      const design = Pair(pairing);
      for (let run = 0; run < 12; run++) outcomes.push(await trial(design, pairing, ++seed));
    }
    const failures = outcomes.flatMap(({ failure }) => failure ?? []);
    const ties = outcomes.reduce((sum, outcome) => sum + outcome.ties, 0);
    rows.push({ cells: [from, outcomes.length, ties, failures.length].map(String), holds: failures.length === 0 });
    notes.push(...failures.slice(0, 3));
  }
  return {
    title: 'The invariants, from each style of port to each, on all three clocks (simulated)',
    columns: ['Sender', 'Runs', 'Ties at a mutex', 'Failures'],
    rows,
    notes: [
      `Each run moves ${WORDS} words over 0 to 12 stages, with cells spread by ±25 % and τ of 20 ps or 5 ns. It fails at a wrong word,`,
      'a short phase, a violation of set-up or hold, a broken handshake, a withdrawn change or a deadlock.',
      ...notes,
    ],
  };
}

export async function controls(): Promise<Table> {
  const row = async (fault: string, harm: RegExp, pairing: Pairing, sabotage: (sim: Sim) => void): Promise<Row> => {
    const design = Pair(pairing);
    let caught = 0;
    for (const seed of range(CONTROL_RUNS))
      if (harm.test((await trial(design, pairing, seed, sabotage)).failure ?? '')) caught++;
    return { cells: [fault, `${caught} of ${CONTROL_RUNS}`], holds: caught > 0 };
  };
  const plain = { variant: 'basic', stages: 0, timing: SPREAD } as const;
  const bypassMutex = (sim: Sim): void => {
    for (const pin of ['b.clock.arbiter0.grant0', 'b.clock.arbiter0.grant1'])
      injectFault(sim, pin, { kind: 'reacting', to: pin.replace('grant', 'request'), after: '100ps' });
  };
  const slow = { ...plain, timing: { ...SPREAD, or: '1.5ns' }, unchecked: true };
  return {
    title: 'Negative controls (simulated)',
    columns: ['Fault, and its harm', 'Runs that show it'],
    rows: [
      await row(
        'Buffers for a mutex: set-up or hold',
        /set-?up|hold/i,
        { ...plain, from: 'pausible', to: 'pausible' },
        bypassMutex,
      ),
      await row(
        'A slow demand port: lost or wrong words',
        /Wrong words|Timeout: receive/,
        { ...slow, from: 'demand', to: 'pausible' },
        () => undefined,
      ),
    ],
  };
}
