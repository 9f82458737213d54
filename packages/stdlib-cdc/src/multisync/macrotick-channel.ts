import {
  checkChoice,
  checkInteger,
  checkOptionNames,
  Bool,
  type DataType,
  Domain,
  Input,
  Module,
  Output,
  requireSkew,
  RegNext,
  type UIntType,
  withDomain,
  pack,
  unpack,
} from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { flagOr, typeOr } from '../payload.js';
import { OVERRUN_POLICIES, watchOverruns } from './overruns.js';
import { ASYNC_RESET } from './ring-buffer.js';
import type { MultisyncRingOptions } from './settings.js';
import { checkEnough, SIZING_OPTIONS, sizeMultisyncLink } from './sizing.js';

export interface MacrotickChannelOptions<T extends DataType> extends Pick<
  MultisyncRingOptions,
  'precision' | 'delays' | 'onOverrun' | 'unchecked'
> {
  readonly type?: T;
  /** Ticks from a write to its read, and from that to the next write. By default the fewest that are safe. */
  readonly halfPeriod?: number;
}

/**
 * The slow way between clocks of bounded skew: both count out a macrotick of 2 × `halfPeriod` ticks, in whose middle the
 * sender writes a register and at whose end the receiver reads it. So it needs no buffer, and carries one word in that
 * many ticks where a `MultisyncRingBuffer` carries one in each.
 *
 * `take` is high in the cycle before the edge that takes `data`, and `strobe` in the first that shows it. It asks of
 * its clocks and resets what the ring does.
 */
export function MacrotickChannel<T extends DataType = UIntType<8>>(options: MacrotickChannelOptions<T> = {}) {
  checkOptionNames('MacrotickChannel', options, ['type', ...SIZING_OPTIONS, 'halfPeriod', 'onOverrun', 'unchecked']);
  const type = typeOr(options.type);
  const { precision, writeMargin, readMargin } = sizeMultisyncLink({
    precision: options.precision,
    delays: options.delays,
  });
  // With no margin, a read at the full lead would meet the write.
  const margin = Math.max(1, writeMargin, readMargin);
  const halfPeriod = checkInteger('halfPeriod', options.halfPeriod ?? precision + margin, { min: 1, max: 1024 });
  if (!flagOr('unchecked', options.unchecked))
    checkEnough('halfPeriod', halfPeriod, precision + margin, `precision ${precision} + margin ${margin}`);
  const onOverrun = checkChoice('onOverrun', options.onOverrun ?? 'fail', OVERRUN_POLICIES);
  const ports = {
    write: Domain({ data: Input(type), take: Output(Bool) }, ASYNC_RESET),
    read: Domain({ data: Output(type), strobe: Output(Bool) }, ASYNC_RESET),
  };

  return Module('MacrotickChannel', ports, ({ write, read }) => {
    requireSkew([write, read], { ticks: precision });
    const writes = withDomain(write, () =>
      moduloCounter(2 * halfPeriod, { name: 'writePhase' }).value.eq(halfPeriod - 1),
    );
    const reads = withDomain(read, () => moduloCounter(2 * halfPeriod, { name: 'readPhase' }).wraps);
    const sent = RegNext(pack(write.data), { domain: write, enable: writes, reset: 0 });
    const received = RegNext(sent, { domain: read, enable: reads, reset: 0 });

    write.take.set(writes);
    read.data.set(unpack(type, received));
    read.strobe.set(RegNext(reads, { domain: read, reset: false, name: 'fresh' }));
    watchOverruns({ domain: write, when: writes }, { domain: read, when: reads }, { depth: 1, prefill: 0, onOverrun });
  });
}
