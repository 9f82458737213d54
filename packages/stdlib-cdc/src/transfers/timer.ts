import {
  bitsFor,
  Bool,
  checkInteger,
  type DataType,
  declarePulse,
  type Domain,
  Reg,
  UInt,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { stagesOf } from '../handshakes/options.js';
import type { TransferOptions } from './words.js';

export interface TimedOptions<T extends DataType> extends TransferOptions<T> {
  /** The talker's cycles for each word. They must span more than `stages + 1` periods of the listener. */
  readonly holdCycles?: number;
}

export function timedSettings(options: TimedOptions<DataType>) {
  const stages = stagesOf(options);
  const holdCycles = checkInteger('holdCycles', options.holdCycles ?? stages + 2, { min: 1 });
  const contract = `holdCycles is ${holdCycles}, and must span more than ${stages + 1} periods of the listener`;
  return { stages, holdCycles, contract };
}

/** Low after `start`, and high again in the last of `cycles` cycles, so that starts can be that far apart. */
export function hasElapsed(start: Bool, cycles: number, domain: Domain): Bool {
  // With the frequencies declared, the crossing check then judges the hold too.
  withDomain(domain, () => declarePulse(start, { spacing: cycles }));
  if (cycles === 1) return Bool.of(true);
  const remaining = Reg(UInt(bitsFor(cycles - 1)), { domain, reset: 0, name: 'remaining' });
  when(start, () => remaining.set(cycles - 1)).elseWhen(remaining.ne(0), () => remaining.set(remaining.sub(1)));
  return remaining.eq(0);
}
