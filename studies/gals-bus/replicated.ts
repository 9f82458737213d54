// Random words over a replicated bus, and how it brings its replicas in step.
import assert from 'node:assert';
import { range } from 'plesio';
import { type TmrBusReceiver, TmrGalsBus } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { receive, send } from 'plesio/testing';
import { clocksOf, QUICKEST, randomOf, stressOf, VARIED, watchClock } from './conditions.js';
import { inject, outputsOf, runFault, type TmrBus, type TmrOptions, type Voted } from './faults.js';
import { hazardsOf } from './traffic.js';

export type TmrLayout = TmrOptions & { readonly senders: readonly object[]; receivers: readonly TmrBusReceiver[] };

/** Each port has an island of its own, and each sender a channel. */
export const TMR_LAYOUTS: Readonly<Record<string, TmrLayout>> = {
  'replicated, with tables and multicast': {
    senders: [{}, { port: 'poll' }],
    receivers: [{}, { from: [1], port: 'poll' }],
    multicast: true,
    timing: { ...VARIED, tau: '1ns' },
  },
  'replicated, with ports that stop': {
    senders: [{}, { port: 'poll' }, {}],
    receivers: [
      { from: [0], port: 'none', voted: 'demand' },
      { from: [1], port: 'none', voted: 'separate' },
      { voted: 'none' },
    ],
    tick: ['380ps', '420ps'],
  },
  'replicated, catching up': {
    senders: [{}, {}],
    receivers: [{ port: 'none' }, { from: [0], port: 'none', voted: 'demand' }],
    catchUp: 2,
    stages: 1,
  },
};

export const replicatedBusOf = (layout: TmrLayout): TmrBus =>
  TmrGalsBus({ timing: VARIED, period: `${QUICKEST}ps`, skew: '100ns', ...layout });

/** A watchdog races with the third input, though its C-element must not glitch. A wait at a mutex may be given up. */
const HARMLESS = /(anyRequest|[Oo]ccupied|Voter\d*\.(awaits|stage\d|chosen\d)|compete|missing\d|lead\d\.\w+)\.out$/;

/** Throws unless each replica but the `silent` one gets each word once, in order. Gives the number of deliveries. */
export function runReplicated(layout: TmrLayout, bus: TmrBus, seed: number, silent?: number): Promise<number> {
  const random = randomOf(seed + 2000);
  const { senders, receivers, multicast } = layout;
  const healthy = range(3).filter((replica) => replica !== silent);
  const clocks = healthy.flatMap((replica) => clocksOf(senders.length + receivers.length, `replica${replica}.`));
  const expected = receivers.map(() => [false, true].map(() => senders.map((): number[] => [])));
  const scripts = senders.map((_, sender) => {
    const listeners = (voted: boolean): number[] =>
      range(receivers.length).filter(
        (at) => receivers[at][voted ? 'voted' : 'port'] !== 'none' && (receivers[at].from?.includes(sender) ?? true),
      );
    return range(5).map(() => {
      const voted = listeners(false).length === 0 || (listeners(true).length > 0 && random(3) > 0);
      const [near, data] = [listeners(voted), random(256)];
      const first = near[random(near.length)];
      const chosen = near.filter((at) => at === first || (multicast && random(2) === 0));
      for (const at of chosen) expected[at][Number(voted)][sender].push(data);
      return { to: multicast ? chosen.reduce((mask, at) => mask + 2 ** at, 0) : first, voted, data };
    });
  });
  const gaps = () => ({ gaps: range(3).map(() => random(2) * random(4)), limit: 20_000 });
  const stress = stressOf(seed, clocks, 800);
  const flipFlops = Object.fromEntries(healthy.map((replica) => [`replica${replica}`, stress.flipFlops['*']]));

  return simulate(bus, { ...stress, flipFlops, assertions: silent === undefined }, async (dut, sim) => {
    for (const clock of clocks) watchClock(sim, clock);
    if (silent !== undefined) {
      const outputs = senders.flatMap((_, channel) => outputsOf(silent, channel));
      inject(sim, [...new Set(outputs)], { kind: 'stuck', value: 0 });
    }
    const counts = healthy.flatMap((replica) => {
      const side = dut.replicas[replica];
      const sending = scripts.map((script, sender) => send(side.send[sender], script, gaps()).then(() => 0));
      const receiving = expected.flatMap((kinds, at) =>
        kinds.map(async (due, voted) => {
          const got = await receive((voted ? side.receiveVoted : side.receive)[at], due.flat().length, gaps());
          const bySender = due.map((_, sender) => got.filter(({ from }) => from === sender).map(({ data }) => data));
          assert.deepEqual(bySender, due);
          return got.length;
        }),
      );
      return [...sending, ...receiving];
    });
    const total = (await Promise.all(counts)).reduce((sum, count) => sum + count);
    if (silent === undefined) assert.deepEqual(hazardsOf(sim, HARMLESS), []);
    return total;
  });
}

/** In picoseconds: how far apart the replicas of the sender and of the receiver begin the first word, and go on after it. */
export async function realignmentOf(bus: TmrBus, voted: Voted): Promise<Record<'before' | 'after', number[]>> {
  const times = { before: [[], []] as number[][], after: [[], []] as number[][] };
  const ports = ['sender0', 'voted0'];
  await runFault(
    bus,
    voted,
    (sim) => {
      for (const [island, port] of ports.entries())
        for (const replica of range(3)) {
          const stop = sim.watch(`replica${replica}.${port}.port.enable`, (_, began) => {
            stop();
            times.before[island].push(Number(began) / 1000);
            const end = sim.watch(`replica${replica}.clock${island}.ring`, (level, now) => {
              if (level === '0' || now === began) return;
              end();
              times.after[island].push(Number(now) / 1000);
            });
          });
        }
    },
    { words: 1, watched: range(3), metastability: false },
  );
  const spreads = (all: number[][]): number[] => all.map((own) => Math.max(...own) - Math.min(...own));
  assert.deepEqual(
    times.after.map(({ length }) => length),
    [3, 3],
  );
  return { before: spreads(times.before), after: spreads(times.after) };
}
