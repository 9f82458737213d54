import {
  Bool,
  checkOptionNames,
  type DataType,
  Domain,
  fire,
  Flipped,
  Module,
  Reg,
  RegNext,
  requireRelated,
  Stream,
  UInt,
  type UIntType,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';

export interface RelatedStreamOptions<T extends DataType> {
  readonly type?: T;
}

/** Two words in a shift register, and a count on each side that the other reads directly. It serves both directions. */
function relatedStream<T extends DataType>(name: string, options: RelatedStreamOptions<T>) {
  checkOptionNames(name, options, ['type']);
  const type = typeOr(options.type);
  const ports = { source: Domain({ push: Flipped(Stream(type)) }), destination: Domain({ pop: Stream(type) }) };

  return Module(name, ports, ({ source, destination }) => {
    requireRelated(source, destination);
    // A reset that lasts one fast cycle would pass between two slow edges.
    const [sending, receiving] = bridgeResets(source, destination);
    const pushed = Reg(UInt(2), { domain: sending, reset: 0 });
    const loaded = Reg(UInt(2), { domain: receiving, reset: 0 });
    const newest = Reg(type, { domain: sending });
    const older = Reg(type, { domain: sending });
    const waiting = pushed.sub(loaded);

    withDomain(sending, () => {
      const running = RegNext(Bool.of(true), { reset: false });
      source.push.ready.set(running.and(waiting.ne(2)));
      when(fire(source.push), () => {
        pushed.set(pushed.add(1));
        newest.set(source.push.data);
        older.set(newest);
      });
    });

    withDomain(receiving, () => {
      const offering = Reg(Bool, { reset: false });
      const offered = Reg(type);
      when(offering.not().or(destination.pop.ready), () => {
        offering.set(waiting.ne(0));
        when(waiting.ne(0), () => loaded.set(loaded.add(1)));
        when(waiting.eq(1), () => offered.set(newest)).elseWhen(waiting.eq(2), () => offered.set(older));
      });
      destination.pop.valid.set(offering);
      destination.pop.data.set(offered);
    });
  });
}

/**
 * A stream into a clock that is a whole multiple of the source's, with aligned edges, as two outputs of one PLL are. It
 * has no synchronizers: a word is offered after the next destination edge, and one passes in every slow cycle.
 *
 * The two clocks must be related, by derivation or by `declareRelated`; the crossing check refuses any others. A
 * reset of either side, however short, empties it at once, and `ready` is low until it has ended.
 */
export function SlowToFastStream<T extends DataType = UIntType<8>>(options: RelatedStreamOptions<T> = {}) {
  return relatedStream('SlowToFastStream', options);
}

/**
 * A stream from a clock that is a whole multiple of the destination's, with aligned edges, as two outputs of one PLL
 * are. It has no synchronizers: a word is offered after the next destination edge, and one passes in every slow cycle.
 *
 * The two clocks must be related, by derivation or by `declareRelated`; the crossing check refuses any others. A
 * reset of either side, however short, empties it at once, and `ready` is low until it has ended.
 */
export function FastToSlowStream<T extends DataType = UIntType<8>>(options: RelatedStreamOptions<T> = {}) {
  return relatedStream('FastToSlowStream', options);
}
