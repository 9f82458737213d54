import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { checkCrossing, type Crossing } from '../synchronizers/synchronizer.js';

/** Words that enter an empty `StreamSynchronizer` in consecutive cycles. */
export interface Burst {
  /** Both periods are in any one unit. Whole numbers keep the arithmetic exact. */
  readonly sourcePeriod: number;
  readonly destinationPeriod: number;
  readonly words: number;
  /** The most edges by which skew and metastability make a toggle late. By default 1. */
  readonly lateEdges?: number;
}

const BURST = ['sourcePeriod', 'destinationPeriod', 'words', 'lateEdges'];

function checkBurst({ sourcePeriod, destinationPeriod, words, lateEdges = 1 }: Burst): Required<Burst> {
  for (const [name, period] of Object.entries({ sourcePeriod, destinationPeriod }))
    if (!(Number.isFinite(period) && period > 0)) refuseOption(`${name} must be a number above 0, not ${period}.`);
  checkInteger('words', words, { min: 1 });
  checkInteger('lateEdges', lateEdges);
  return { sourcePeriod, destinationPeriod, words, lateEdges };
}

/** Rounding may put a whole quotient just below itself, which would make a depth one too small. */
const ROUNDING = 1e-9;

/** A `depth` with which a `StreamSynchronizer` loses no word of a burst, at any phase of the clocks. */
export function streamSynchronizerDepth(burst: Burst & Crossing & { readonly prefill?: number }): number {
  checkOptionNames('streamSynchronizerDepth', burst, [...BURST, 'stages', 'firstEdge', 'prefill']);
  const { sourcePeriod, destinationPeriod, words, lateEdges } = checkBurst(burst);
  const { stages, firstEdge } = checkCrossing(burst, { mayBeWire: true });
  const prefill = checkInteger('prefill', burst.prefill ?? 0);

  const gathering = Math.max(prefill - 1, 0) * sourcePeriod;
  const crossing = (stages - (firstEdge === 'opposite' ? 0.5 : 0) + 1 + lateEdges) * destinationPeriod;
  const queueing = (words - 1) * Math.max(0, destinationPeriod - sourcePeriod);
  const longestStay = gathering + crossing + queueing;
  return Math.max(Math.floor(longestStay / sourcePeriod + ROUNDING), prefill) + 1;
}

/** A `prefill` with which a burst leaves a `StreamSynchronizer` without a gap, at any phase of the clocks. */
export function streamSynchronizerPrefill(burst: Burst): number {
  checkOptionNames('streamSynchronizerPrefill', burst, BURST);
  const { sourcePeriod, destinationPeriod, words, lateEdges } = checkBurst(burst);
  const lead = (words - 1) * Math.max(0, sourcePeriod - destinationPeriod) + lateEdges * destinationPeriod;
  // Once the whole burst waits there can be no gap, and a higher level would never be reached.
  return Math.min(words, Math.ceil(lead / sourcePeriod - ROUNDING) + 1);
}
