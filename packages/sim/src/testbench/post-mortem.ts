import { inspect } from 'node:util';
import { range } from '@plesio/hdl-core';
import { bitsFor, formatTime, grouped } from '@plesio/hdl-core/internal';
import type { MetastableEvent } from '../metastability/injector.js';
import type { SimulationOptions } from './options.js';
import type { Run } from './run.js';

const MOST_TOLD = 8;

/**
 * By `failureVcd`: what else is to be made of that file, once it is complete. It returns a line for the error. Options
 * cannot carry this, since they are printed, and typed in again for a replay.
 */
export const afterFailure = new Map<string, (failure: string, time: bigint) => string>();

function sentenceOf({ register, sources, time, bits }: MetastableEvent): string {
  const places = range(bitsFor(bits)).filter((place) => (bits >> BigInt(place)) & 1n);
  const which = `bit${places.length > 1 ? 's' : ''} ${places.join(', ')}`;
  return `At ${formatTime(time)}, '${register}' missed a change of '${sources.join("' or '")}' just before its edge, and took ${which} wrongly.`;
}

/** What a failed run adds to its error: the metastable events and, if a waveform was asked for, that and the way back. */
export function postMortem(run: Run, name: string, options: SimulationOptions, error: unknown): string[] {
  const { count = 0, events = [] } = run.missed ?? {};
  const lines = events.slice(-MOST_TOLD).map(sentenceOf);
  if (count > MOST_TOLD) lines.unshift(`Of ${grouped(count)} metastable events, these were the last:`);
  const { failureVcd, ...others } = options;
  if (failureVcd === undefined) return lines;

  if (run.missed && count === 0) lines.push('No metastable event was injected.');
  const cut =
    run.waveformCutAt === undefined ? '' : `, up to ${formatTime(run.waveformCutAt)}. The option vcd gives all of it`;
  const text = inspect(others, { depth: null, breakLength: Infinity, compact: true, maxArrayLength: null });
  const replay = `Replay: simulate(${name}, ${text}, testbench)`;
  const failure = [error instanceof Error ? error.message : String(error), ...lines, replay].join('\n');
  const more = afterFailure.get(failureVcd)?.(failure, run.now) ?? [];
  return [lines, `Waveform: ${failureVcd}${cut}`, more, replay].flat();
}
