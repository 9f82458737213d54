import {
  Bool,
  clockOf,
  type CrossingRule,
  declarePulse,
  declareSkew,
  deriveDomain,
  Domain,
  gatedDomain,
  Input,
  type Inside,
  Module,
  Output,
  Reg,
  RegNext,
  requireMtbf,
  UInt,
  when,
  withDomain,
} from 'plesio';
import { fromGray, synchronize, toGray } from 'plesio/lib';

export const PORTS = {
  a: Domain({ x: Input(Bool), y: Input(Bool) }, { frequency: '100MHz' }),
  b: Domain({ out: Output(UInt(4)) }, { frequency: '73MHz' }),
};

export type Io = Inside<typeof PORTS>;

/** A design with two unrelated clocks. The body runs in `b`, and gives what its output shows. */
export const twoClocks = (body: (io: Io) => UInt | Bool): Module<typeof PORTS> =>
  Module('Twin', PORTS, (io) => withDomain(io.b, () => io.b.out.set(body(io).resize(4))));

export const held = (io: Io, signal: Bool): Bool => RegNext(signal, { domain: io.a, reset: false });

function counter(step: Bool, domain?: Domain): UInt<4> {
  const count = Reg(UInt(4), { reset: 0, domain });
  when(step, () => count.set(count.add(1)));
  return count;
}

function toggled(io: Io, pulse: Bool): Bool {
  const toggle = Reg(Bool, { domain: io.a, reset: false });
  toggle.set(toggle.xor(pulse));
  return toggle;
}

const stage = (signal: Bool): Bool => RegNext(signal, { reset: false, attributes: { keep: true } });
const edgeOf = (level: Bool): Bool => level.xor(RegNext(level, { reset: false }));

/** For each rule, a design that breaks it and no other, or its repaired twin. */
export const TWINS: Record<CrossingRule, (io: Io, isFaulty: boolean) => UInt | Bool> = {
  unsynchronized: (io, isFaulty) => counter(isFaulty ? held(io, io.a.x) : synchronize(held(io, io.a.x))),

  'logic-before-synchronizer': (io, isFaulty) => {
    const [x, y] = [held(io, io.a.x), held(io, io.a.y)];
    return synchronize(isFaulty ? x.xor(y) : held(io, x.xor(y)));
  },

  'first-stage-fanout': (io, isFaulty) => {
    const first = stage(toggled(io, io.a.x));
    const second = stage(first);
    return counter(isFaulty ? first.xor(second) : edgeOf(second));
  },

  divergence: (io, isFaulty) => {
    const flag = held(io, io.a.x);
    const seen = synchronize(flag);
    return seen.concat(isFaulty ? synchronize(flag) : seen);
  },

  'multi-bit': (io, isFaulty) => {
    const count = counter(io.a.x, io.a);
    return isFaulty ? synchronize(count) : fromGray(synchronize(RegNext(toGray(count), { domain: io.a, reset: 0 })));
  },

  reconvergence: (io, isFaulty) =>
    isFaulty
      ? synchronize(held(io, io.a.x)).xor(synchronize(held(io, io.a.y)))
      : synchronize(held(io, io.a.x.xor(io.a.y))),

  'clock-glitch': (io, isFaulty) => {
    const enable = synchronize(held(io, io.a.x));
    return counter(
      Bool.of(true),
      isFaulty ? deriveDomain(io.b, { clock: clockOf(io.b).and(enable) }) : gatedDomain(io.b, enable),
    );
  },

  'reset-release': (io, isFaulty) => {
    const raw = deriveDomain(io.b, { resetWhen: held(io, io.a.x), reset: 'async' });
    const hold = (signal: Bool): Bool => RegNext(signal, { domain: raw, reset: true, attributes: { keep: true } });
    return counter(
      Bool.of(true),
      isFaulty ? raw : deriveDomain(io.b, { resetWhen: hold(hold(Bool.of(false))), reset: 'async' }),
    );
  },

  'glitchy-async-control': (io, isFaulty) => {
    const atEnd = counter(Bool.of(true)).eq(9);
    return counter(Bool.of(true), deriveDomain(io.b, { resetWhen: isFaulty ? atEnd : RegNext(atEnd), reset: 'async' }));
  },

  'pulse-too-narrow': (io, isFaulty) => {
    const tick = counter(Bool.of(true), io.a).eq(0);
    return counter(edgeOf(synchronize(isFaulty ? held(io, tick) : toggled(io, tick))));
  },

  'level-used-as-event': (io, isFaulty) => {
    // Four cycles of `a` are well over two of `b`.
    const slow = held(io, counter(Bool.of(true), io.a).lt(4));
    const seen = synchronize(slow);
    return counter(isFaulty ? seen : seen.and(RegNext(seen, { reset: false }).not()));
  },

  'event-rate': (io, isFaulty) => {
    withDomain(io.a, () => declarePulse(io.a.x, { spacing: isFaulty ? 1 : 3 }));
    return counter(edgeOf(synchronize(toggled(io, io.a.x))));
  },

  'skew-too-large': (io, isFaulty) => {
    declareSkew([io.a, io.b], { ticks: isFaulty ? 8 : 7 });
    const [writing, reading] = [io.a, io.b].map((domain) => counter(Bool.of(true), domain));
    const sent = RegNext(io.a.x, { domain: io.a, enable: writing.eq(0), reset: false });
    return RegNext(sent, { enable: reading.eq(8), reset: false });
  },

  'mtbf-too-low': (io, isFaulty) => {
    requireMtbf({ years: 1000, tau: '500ps', window: '100ps', setup: '2.5ns' });
    return synchronize(held(io, io.a.x), { stages: isFaulty ? 2 : 3 });
  },

  'synchronizer-unmarked': (io, isFaulty) =>
    isFaulty ? RegNext(RegNext(held(io, io.a.x))) : synchronize(held(io, io.a.x)),
};
