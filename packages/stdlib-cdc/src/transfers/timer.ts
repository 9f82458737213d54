import { type Bool, checkInteger, type DataType, declarePulse, type Domain, withDomain } from '@plesio/hdl-core';
import { stagesOf } from '../handshakes/options.js';
import { isOver } from '../logic/counter.js';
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

/** Whether the last `start` has been held for `cycles`. */
export const hasElapsed = (start: Bool, cycles: number, domain: Domain): Bool =>
  withDomain(domain, () => {
    // With the frequencies declared, the crossing check then judges the hold too.
    declarePulse(start, { spacing: cycles });
    return isOver('remaining', start, cycles);
  });
