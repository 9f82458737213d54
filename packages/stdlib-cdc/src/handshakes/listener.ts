import {
  assume,
  Async,
  Bool,
  checkChoice,
  checkOptionNames,
  Input,
  Module,
  Output,
  Reg,
  RegNext,
  Wire,
} from '@plesio/hdl-core';
import { synchronize } from '../synchronizers/synchronizer.js';
import { HANDSHAKE_OPTIONS, type ListenerOptions, listenerPorts, PROTOCOLS, stagesOf } from './options.js';

/**
 * The answering half of a handshake, for a `HandshakeTalker` of the same protocol in another module or chip. `request`
 * is synchronized inside. `pulse` is high for one cycle after the `stages`-th edge, and `acknowledge`, which comes
 * straight from a register, answers at the next.
 *
 * With `accept: true`, `pending` is high from a request's arrival up to the first cycle in which `accept` is high, and
 * the answer waits for that. `pulse` still marks the arrival only.
 *
 * Both halves must be reset together, as the domains of `bridgeResets` are. A reset of one alone can lose or invent an
 * event; a request that is withdrawn while it is pending is reported.
 */
export function HandshakeListener<const WithAccept extends boolean = false>(options: ListenerOptions<WithAccept> = {}) {
  checkOptionNames('HandshakeListener', options, ['protocol', ...HANDSHAKE_OPTIONS]);
  const protocol = checkChoice('protocol', options.protocol ?? 'four-phase', PROTOCOLS);
  const stages = stagesOf(options);
  const ports = { ...listenerPorts(options), request: Async(Input(Bool)), acknowledge: Output(Bool) };

  return Module('HandshakeListener', ports, (io) => {
    const seen = synchronize(io.request, { stages });
    const acknowledge = Reg(Bool, { reset: false });
    const pending = Wire(Bool);
    const accept = io.accept ?? Bool.of(true);
    const waiting = io.accept ? RegNext(pending.and(accept.not()), { reset: false, name: 'waiting' }) : Bool.of(false);
    const before = RegNext(seen, { reset: false, name: 'requestBefore' });

    // In the two full protocols the wires themselves say whether a request is open.
    if (protocol === 'four-phase') pending.set(seen.and(acknowledge.not()));
    else if (protocol === 'two-phase') pending.set(seen.xor(acknowledge));
    else pending.set(waiting.or(protocol === 'level-pulse' ? seen.and(before.not()) : seen.xor(before)));
    acknowledge.set(
      protocol === 'four-phase' ? seen.and(acknowledge.or(accept)) : acknowledge.xor(pending.and(accept)),
    );
    assume(
      waiting.implies(seen.eq(before)),
      'the talker keeps a request up until it is acknowledged, and is reset together with the listener',
    );

    const arrives = pending.and(waiting.not());
    io.pulse.set(options.pulseStyle === 'moore' ? RegNext(arrives, { reset: false }) : arrives);
    io.pending?.set(pending);
    io.acknowledge.set(acknowledge);
  });
}
