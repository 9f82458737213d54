import {
  Bool,
  checkOptionNames,
  type DataType,
  Domain,
  Input,
  invertedDomain,
  Module,
  Output,
  pack,
  range,
  RegNext,
  requireSkew,
  type UIntType,
  unpack,
  withDomain,
} from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { selectOneHot, toOneHot } from '../logic/one-hot.js';
import { typeOr } from '../payload.js';
import { watchOverruns } from './overruns.js';
import { type MultisyncRingOptions, RING_OPTIONS, ringSettings } from './settings.js';

export interface MultisyncRingBufferOptions<T extends DataType> extends MultisyncRingOptions {
  readonly type?: T;
}

/** A clock that is held while its domain is in reset has no edge for a synchronous one. */
export const ASYNC_RESET = { reset: 'async' } as const;

/**
 * Carries one word at every tick between two clocks that are never more than `precision` ticks apart, with no
 * synchronizer, no flag and no back-pressure. The word that is launched at edge k of `write` shows after edge
 * k + `prefill` of `read`, whatever the clocks do, and zeros come before the first. Either clock may stall.
 *
 * The cells are written at the falling edges, in the middle of each word. Edges count from the end of reset, so both
 * sides must have the resets of the domains in `declareSkew`, and no reset synchronizer. The crossing check refuses it
 * without that declaration. A word that is read too early or too late fails a simulation.
 */
export function MultisyncRingBuffer<T extends DataType = UIntType<8>>(options: MultisyncRingBufferOptions<T> = {}) {
  checkOptionNames('MultisyncRingBuffer', options, ['type', ...RING_OPTIONS]);
  const type = typeOr(options.type);
  const settings = ringSettings(options);
  const { precision, depth, prefill, inputRegister } = settings;
  const ports = {
    write: Domain({ data: Input(type) }, ASYNC_RESET),
    read: Domain({ data: Output(type) }, ASYNC_RESET),
  };

  return Module('MultisyncRingBuffer', ports, ({ write, read }) => {
    requireSkew([write, read], { ticks: precision });
    const capturing = invertedDomain(write);
    // A reset may end while the clock is high, and the fall that follows belongs to no word.
    const hasTicked = RegNext(Bool.of(true), { domain: write, reset: false });

    const cells = withDomain(capturing, () => {
      const sent = pack(write.data);
      const incoming = inputRegister ? RegNext(sent, { enable: hasTicked, reset: 0, name: 'entry' }) : sent;
      const { value: pointer } = moduloCounter(depth, { step: hasTicked, name: 'writePointer' });
      return range(depth).map((index) => {
        const enable = hasTicked.and(pointer.eq((index + depth - prefill) % depth));
        return RegNext(incoming, { enable, reset: 0, name: `cell${index}` });
      });
    });

    withDomain(read, () => {
      const { value: pointer } = moduloCounter(depth, { name: 'readPointer' });
      // AND and OR keep out the changes of all the other cells.
      const word = RegNext(selectOneHot(toOneHot(pointer, depth), cells), { reset: 0 });
      read.data.set(unpack(type, word));
    });

    watchOverruns({ domain: capturing, when: hasTicked }, { domain: read, when: Bool.of(true) }, settings);
  });
}
