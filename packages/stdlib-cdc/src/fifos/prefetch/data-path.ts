import { Bool, type DataType, mux, range, Reg, RegNext, type Signal } from '@plesio/hdl-core';
import { buildCache } from './cache.js';
import type { Status } from './flags.js';
import type { PrefetchSettings } from './settings.js';

export interface PathInputs {
  readonly status: Status;
  readonly pushed: Bool;
  readonly popped: Bool;
  readonly clear: Bool;
  readonly pushData: Signal;
  readonly readData: Signal;
}

export interface DataPath {
  readonly writes: Bool;
  readonly writeData: Signal;
  /** A read starts in this cycle. */
  readonly reads: Bool;
  /** A read is on its way through the RAM, in any cycle from its first to its last. */
  readonly reading: Bool;
  readonly popData: Signal;
}

/** Every word goes through the RAM, which is read combinationally. */
export const plainPath = ({ pushed, popped, pushData, readData }: PathInputs): DataPath => ({
  writes: pushed,
  writeData: pushData,
  reads: popped,
  reading: popped,
  popData: readData,
});

/**
 * The oldest words have a slot in the cache, the youngest may wait in the input register, and the rest lie in the RAM.
 * A word has its slot from the moment it is asked of the RAM, so the level alone tells where the words are.
 */
export function cachedPath(type: DataType, settings: PrefetchSettings, inputs: PathInputs): DataPath {
  const { cacheWords, readLatency, inputRegister, writesLag } = settings;
  const { status, pushed, popped, clear, pushData, readData } = inputs;
  const { level } = status;
  const flagAfter = (next: Bool, name: string): Bool => RegNext(next.and(clear.not()), { reset: false, name });

  const waits = inputRegister ? Reg(Bool, { reset: false }) : undefined;
  const ramExceeds = (words: number): Bool =>
    waits ? mux(waits, level.gt(cacheWords + words + 1), level.gt(cacheWords + words)) : level.gt(cacheWords + words);
  const fetches = popped.and(ramExceeds(0));
  const bypasses = pushed.and(mux(popped, level.le(cacheWords), level.lt(cacheWords)));
  const overflows = pushed.and(bypasses.not());

  let direct = { valid: bypasses, data: pushData };
  let write = { valid: overflows, data: pushData };
  if (waits) {
    const waiting = RegNext(pushData, { enable: overflows, name: 'waiting' });
    const skipsRam = waits.and(popped).and(fetches.not());
    const isStuck = status.full.and(popped.not());
    waits.set(overflows.or(isStuck).and(clear.not()));
    direct = { valid: bypasses.or(skipsRam), data: mux(waits, waiting, pushData) };
    write = { valid: waits.and(skipsRam.not()).and(isStuck.not()), data: waiting };
  }

  let reads = fetches;
  if (writesLag) {
    // A read of the word that was sent a cycle ago starts a cycle late, and so does each that follows without a gap.
    const postponed = Reg(Bool, { reset: false });
    const isTooEarly = flagAfter(write.valid, 'wrote').and(ramExceeds(1).not());
    postponed.set(fetches.and(postponed.or(isTooEarly)).and(clear.not()));
    reads = postponed.or(fetches.and(isTooEarly.not()));
  }

  const underWay = range(readLatency).reduce(
    (line, stage) => [...line, flagAfter(line[stage], `read${stage + 1}`)],
    [reads],
  );
  const fetched = { valid: underWay[readLatency], data: readData };
  return {
    writes: write.valid,
    writeData: write.data,
    reads,
    reading: underWay.reduce((any, stage) => any.or(stage)),
    popData: buildCache(type, settings, { level, popped, clear, fetched, direct }),
  };
}
