import {
  assume,
  Async,
  bitsFor,
  Bool,
  checkOptionNames,
  Input,
  Module,
  Output,
  Reg,
  RegNext,
  UInt,
  when,
} from '@plesio/hdl-core';
import { synchronize } from '../synchronizers/synchronizer.js';
import { TALKER_PORTS, type TalkerOptions, talkerSettings } from './options.js';

interface Talk {
  /** A register, since logic could glitch on the way to the listener. */
  readonly request: Bool;
  readonly idle: Bool;
  readonly done: Bool;
}

const UNASKED = 'the listener acknowledges only what was requested, and is reset together with the talker';

const changeOf = (seen: Bool): Bool => seen.xor(RegNext(seen, { reset: false, name: 'acknowledgeBefore' }));

function fourPhase(starts: Bool, seen: Bool): Talk {
  const request = Reg(Bool, { reset: false });
  const busy = Reg(Bool, { reset: false });
  request.set(starts.or(request.and(seen.not())));
  busy.set(starts.or(request).or(busy.and(seen)));
  assume(seen.implies(busy), UNASKED);
  return { request, idle: busy.not(), done: request.and(seen) };
}

function twoPhase(starts: Bool, seen: Bool): Talk {
  const request = Reg(Bool, { reset: false });
  request.set(request.xor(starts));
  const [idle, done] = [seen.eq(request), changeOf(seen)];
  assume(done.implies(idle), UNASKED);
  return { request, idle, done };
}

function levelPulse(starts: Bool, seen: Bool, gapCycles: number): Talk {
  const request = Reg(Bool, { reset: false });
  const done = changeOf(seen);
  request.set(starts.or(request.and(done.not())));
  assume(done.implies(request), UNASKED);
  // The cycle in which the next start is taken is the last of the gap.
  if (gapCycles === 1) return { request, idle: request.not(), done };
  const gap = Reg(UInt(bitsFor(gapCycles - 1)), { reset: 0 });
  when(done, () => gap.set(gapCycles - 1)).elseWhen(gap.ne(0), () => gap.set(gap.sub(1)));
  return { request, idle: request.not().and(gap.eq(0)), done };
}

function pulsePulse(starts: Bool, seen: Bool): Talk {
  const request = Reg(Bool, { reset: false });
  const pending = Reg(Bool, { reset: false });
  const done = changeOf(seen);
  const idle = pending.not().or(done);
  request.set(request.xor(starts));
  pending.set(starts.or(idle.not()));
  assume(done.implies(pending), UNASKED);
  return { request, idle, done };
}

/**
 * The requesting half of a handshake, for a `HandshakeListener` of the same protocol in another module or chip.
 * `start` is taken while `ready` is high, and ignored otherwise. `request` changes at that edge and comes straight from
 * a register. `acknowledge` is synchronized inside, and `done` is high for one cycle when it has arrived.
 *
 * Both halves must be reset together, as the domains of `bridgeResets` are. A reset of one alone can lose or invent an
 * event; an acknowledgement that nothing has asked for is reported.
 */
export function HandshakeTalker(options: TalkerOptions = {}) {
  checkOptionNames('HandshakeTalker', options, ['protocol', 'stages', 'gapCycles']);
  const { protocol, stages, gapCycles = 1 } = talkerSettings(options);
  const talk = {
    'four-phase': fourPhase,
    'two-phase': twoPhase,
    'level-pulse': levelPulse,
    'pulse-pulse': pulsePulse,
  }[protocol];
  const ports = { ...TALKER_PORTS, request: Output(Bool), acknowledge: Async(Input(Bool)) };

  return Module('HandshakeTalker', ports, (io) => {
    const { request, idle, done } = talk(io.start.and(io.ready), synchronize(io.acknowledge, { stages }), gapCycles);
    const running = RegNext(Bool.of(true), { reset: false });
    io.ready.set(running.and(idle));
    io.done.set(done);
    io.request.set(request);
  });
}
