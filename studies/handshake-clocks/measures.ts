// Periods and overheads, in picoseconds, each from a run.
import { range } from 'plesio';
import { type HandshakeTiming, PipelinedExchangeModule } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitorPulses } from 'plesio/testing';
import { benchOf, type Trace } from './bench.js';
import { programOf } from './sequencer.js';
import type { Kind } from './systems.js';

export const repeated = (text: string, count: number): string => new Array<string>(count).fill(text).join(' ');

export const traceOf = (
  kind: Kind,
  halfPeriod: number,
  cycleTimes: readonly number[],
  ...programs: readonly string[]
): Promise<Trace> =>
  benchOf({ kind, halfPeriods: programs.map(() => halfPeriod), cycleTimes, programs: programs.map(programOf) })();

/** To the femtosecond, which is all that a simulation has. */
const rounded = (time: number): number => Math.round(1000 * time) / 1000;

export const fromFirst = (times: readonly number[]): number[] => times.map((time) => time - times[0]);

/** The mean distance of some times, once the first few are over. */
export function paceOf(times: readonly number[], skipped = 4): number {
  const steady = times.slice(skipped);
  return rounded((steady[steady.length - 1] - steady[0]) / (steady.length - 1));
}

/** The period of one processor that does the same in every cycle. */
export async function periodOf(kind: Kind, halfPeriod: number, cycleTime: number, step: string): Promise<number> {
  return paceOf((await traceOf(kind, halfPeriod, [cycleTime], repeated(step, 10))).edges[0]);
}

/** The accesses of one memory while several processors all want it all the time. */
export async function saturated(cycleTime: number, processors = 2): Promise<Trace['accesses'][number]> {
  const { accesses } = await traceOf('crossbar', 300, [cycleTime], ...range(processors).map(() => repeated('W', 8)));
  return accesses[0];
}

/** What an access takes each of two processors that read different memories. */
export async function accessTimeOf(kind: 'crossbar' | 'bus'): Promise<number> {
  return paceOf((await traceOf(kind, 600, [4000, 4000], repeated('R0', 12), repeated('R1', 12))).edges[0]);
}

/** The cycle of a pipelined exchange between partners that answer at once. */
export const exchangeCycleOf = (timing?: HandshakeTiming): Promise<number> =>
  simulate(PipelinedExchangeModule({ timing }), {}, async ({ client, memory }, sim) => {
    sim.watch(client.ready, (level) => client.request.set(level === '1'));
    sim.watch(memory.request, (level) => memory.acknowledge.set(level === '1'));
    const pulses = monitorPulses(sim, client.ready);
    await sim.edge(client.ready, 'rising', 10);
    return pulses.meanPeriod / 1000;
  });
