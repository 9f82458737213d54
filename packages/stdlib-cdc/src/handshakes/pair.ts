import { assume, bitsFor, type Bool, type Domain, instance, mux, Reg, UInt, withDomain } from '@plesio/hdl-core';
import { HandshakeListener } from './listener.js';
import type { HandshakeOptions, TalkerOptions } from './options.js';
import { HandshakeTalker } from './talker.js';
import { tally } from './tally.js';

export interface PairOptions extends TalkerOptions, Pick<HandshakeOptions<boolean>, 'pulseStyle'> {
  readonly stages: number;
  readonly start: Bool;
  /** Without it, every request is accepted as it arrives. */
  readonly accept?: Bool;
}

export interface Pair {
  // In the talker's domain.
  readonly ready: Bool;
  readonly done: Bool;
  readonly request: Bool;
  // In the listener's.
  readonly pulse: Bool;
  readonly pending: Bool;
  readonly acknowledge: Bool;
}

/** Edges beyond its synchronizer that a request may need: three if it is sampled late, and one to be counted. */
const GRACE = 5;

/** A talker and a listener, joined. The caller sees to resetting both domains together. */
export function pair(talking: Domain, listening: Domain, options: PairOptions): Pair {
  const { protocol, stages, gapCycles, pulseStyle, start, accept } = options;
  const talker = instance(HandshakeTalker({ protocol, stages, gapCycles }), { domain: talking, name: 'talker' });
  const listener = instance(HandshakeListener({ protocol, stages, pulseStyle, accept: accept !== undefined }), {
    domain: listening,
    name: 'listener',
  });
  talker.start.set(start);
  talker.acknowledge.set(listener.acknowledge);
  listener.request.set(talker.request);
  if (accept) listener.accept?.set(accept);

  if (protocol === 'level-pulse') {
    const isOnItsWay = tally('started', start.and(talker.ready), talking).ne(
      tally('arrived', listener.pulse, listening),
    );
    withDomain(listening, () => {
      const age = Reg(UInt(bitsFor(stages + GRACE + 1)), { reset: 0 });
      age.set(mux(isOnItsWay.and(listener.pulse.not()), age.add(1), 0));
      assume(
        age.le(stages + GRACE),
        "the listener missed the gap between two requests: gapCycles must span two of the listener's periods",
      );
    });
  }
  const { ready, done, request } = talker;
  const { pulse, pending = pulse, acknowledge } = listener;
  return { ready, done, request, pulse, pending, acknowledge };
}
