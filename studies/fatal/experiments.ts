import { range } from 'plesio';
import type { SystemOptions } from './bench.js';
import type { Verdict } from './trace.js';
import type { World } from './world.js';

export const SMALL: SystemOptions = { nodes: 4, faults: 1, driftRatio: 1.1, maxDelay: 10 };
export const SMALL_CLOCK: SystemOptions = { ...SMALL, modulus: 64 };
export const SMALL_2011: SystemOptions = { ...SMALL, revision: '2011' };
export const PROTOTYPE: SystemOptions = { nodes: 8, faults: 2, driftRatio: 1.3, maxDelay: 16, modulus: 132 };

/** So many good rounds in a row count as stable. */
const roundsWanted = ({ system }: World): number => (system.modulus === undefined ? 12 : 6);

/** Runs until the system is stable, and gives since when. Without a row of good rounds begun by `deadline`, Infinity. */
export async function untilStable(world: World, deadline: number, rounds = roundsWanted(world)): Promise<number> {
  for (;;) {
    const verdict = world.trace.verdict();
    if (verdict.rounds >= rounds) return verdict.since;
    if (Math.min(verdict.since, world.now()) > deadline) return Infinity;
    const [, period] = world.bounds.period;
    // A verdict reads the whole trace, so a long run asks for one less and less often.
    const pause = Math.max(period, Math.min(world.now() / 16, deadline - world.now()));
    await world.wait(verdict.rounds > 1 ? Math.min(pause, (rounds - verdict.rounds) * period) : pause);
  }
}

export interface Stabilisation {
  /** In ticks. Infinity if it has not come. */
  readonly time: number;
  /** Every bound has then held for as long again, or for as long as was asked. */
  readonly isKept: boolean;
  readonly verdict: Verdict;
}

async function watchOn(world: World, time: number, ticks = world.now() - time): Promise<Stabilisation> {
  if (time < Infinity) await world.wait(ticks);
  const verdict = world.trace.verdict();
  return { time, isKept: time < Infinity && verdict.since === time, verdict };
}

/** Nothing but time acts on the system. It is given up at T(k). */
export async function coldStart(world: World, k = 3): Promise<Stabilisation> {
  return watchOn(world, await untilStable(world, world.bounds.stabilization(k).time));
}

/** Puts one node's R3 at its end, and the R2 that each node keeps for it. That is as legal a start as any other state. */
export function hurryResync({ sim, system, timeouts, trace, random }: World): void {
  const points = system.modulus === undefined ? 'points' : 'slow.points';
  const initiator = Math.floor(random() * trace.nodes.length);
  for (const node of trace.nodes) sim.deposit(`node${node}.${points}.r2Of${initiator}.elapsed`, timeouts.r2);
  sim.deposit(`node${initiator}.${points}.r3.elapsed`, timeouts.r3Max);
}

/** As a cold start, without the wait for R3. A point that is not good may be of no use, so it takes up to four. */
export async function hurriedStart(world: World, rounds = roundsWanted(world)): Promise<Stabilisation> {
  let time = Infinity;
  for (let points = 0; points < 4 && time === Infinity; points++) {
    await world.wait(world.timeouts.t2 * (0.1 + world.random()));
    hurryResync(world);
    time = await untilStable(world, world.now() + world.timeouts.r1, rounds);
  }
  return watchOn(world, time, world.bounds.period[1]);
}

/** How long after a good point the first common pulse comes. Nothing, if the point is not good or was not needed. */
export async function afterGoodPoint(world: World): Promise<number | undefined> {
  const { trace, timeouts, bounds } = world;
  await world.wait(timeouts.r1 + (1 + world.random()) * bounds.period[1]);
  if (trace.verdict().rounds > 0) return undefined;
  const point = world.now();
  hurryResync(world);
  await world.wait(timeouts.r1 + bounds.period[1]);
  return trace.isGoodPoint(point) ? trace.commonPulseAfter(point) - point : undefined;
}

/** From a clean start, whether every round is good while resynchronisation points come at random. */
export async function staysStable(world: World, rounds = 12): Promise<boolean> {
  const { bounds, trace } = world;
  for (let left = rounds; left > 0; left -= 4) {
    await world.wait((3.5 + world.random()) * bounds.period[1]);
    hurryResync(world);
  }
  return trace.verdict().since <= bounds.period[1] + bounds.skew;
}

export interface Rejoin {
  /** In ticks from the upset, or Infinity. */
  readonly time: number;
  readonly leavesOthersAlone: boolean;
}

/** Scrambles f nodes of a stable system that has no faulty ones. */
export async function rejoin(world: World): Promise<Rejoin> {
  const { sim, system, bounds, trace, random } = world;
  await world.wait((1.1 + random()) * bounds.period[1]);
  const first = Math.floor(random() * system.nodes);
  const victims = range(system.faults).map((offset) => (first + offset) % system.nodes);
  const upset = world.now();
  for (const node of victims) sim.scramble(`node${node}`);
  await world.wait(bounds.period[1]);
  const since = await untilStable(world, upset + bounds.rejoin, 3);
  const others = trace.verdict(trace.nodes.filter((node) => !victims.includes(node)));
  return { time: Math.max(0, since - upset), leavesOthersAlone: others.since <= upset };
}
