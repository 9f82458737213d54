import { checkChoice, checkOptionNames, type DelaySpan } from '@plesio/hdl-core';
import { readSpan } from '@plesio/hdl-core/internal';
import type { Duration, Level, SignalRef, Sim } from '@plesio/sim';
import { durationOf, nameOf } from '@plesio/sim/internal';

/** Plain data, so that a property can draw, shrink and print it. A span is drawn anew each time, by the run's seed. */
export type Fault = (
  | { readonly kind: 'stuck'; readonly value: Level | 'x' | 'z' }
  | { readonly kind: 'flipped' }
  /** Inverted for `width`, after each pause of `every`. */
  | { readonly kind: 'glitching'; readonly width: DelaySpan; readonly every: DelaySpan }
  /** A new random value after each `every`. One bit toggles. */
  | { readonly kind: 'arbitrary'; readonly every: DelaySpan }
  /** Shows what another signal shows, or its opposite, `after` that has changed. */
  | { readonly kind: 'reacting'; readonly to: SignalRef; readonly after?: DelaySpan; readonly inverted?: boolean }
) & {
  /** From now. By default it starts at once and stays. */
  readonly at?: Duration;
  readonly for?: Duration;
};

const FIELDS = {
  stuck: ['value'],
  flipped: [],
  glitching: ['width', 'every'],
  arbitrary: ['every'],
  reacting: ['to', 'after', 'inverted'],
} as const;

/** Acts later, unless the fault is over by then. */
type Later = (time: bigint, action: () => void) => void;

/** Reads the fault, and gives what starts it. That may give what ends its watch. */
function starterOf(sim: Sim, signal: SignalRef, fault: Fault, later: Later): () => unknown {
  const random = sim.random(`fault ${nameOf(signal)} ${sim.now}`);
  const drawer = (span: DelaySpan, what: string, least = 1): (() => bigint) => {
    const { min, max } = readSpan(span, what);
    return () => BigInt(Math.max(least, Math.round(min + (max - min) * random())));
  };
  const { length: width } = sim.levels(signal);

  switch (fault.kind) {
    case 'stuck':
      return () => sim.force(signal, fault.value);
    case 'flipped':
      return () => sim.invert(signal);
    case 'glitching': {
      const [pulse, pause] = [drawer(fault.width, 'width'), drawer(fault.every, 'every')];
      const rest = (): void => {
        sim.release(signal);
        later(pause(), () => {
          sim.invert(signal);
          later(pulse(), rest);
        });
      };
      return rest;
    }
    case 'arbitrary': {
      const pause = drawer(fault.every, 'every');
      const bit = (): number => (width === 1 ? Number(sim.levels(signal) !== '1') : Number(random() < 0.5));
      const change = (): void => {
        sim.force(signal, BigInt(`0b${Array.from({ length: width }, bit).join('')}`));
        later(pause(), change);
      };
      return change;
    }
    case 'reacting': {
      const lag = drawer(fault.after ?? '0ps', 'after', 0);
      const show = (levels: string): void => {
        const bits = fault.inverted ? levels.replace(/[01]/g, (digit) => (digit === '0' ? '1' : '0')) : levels;
        sim.force(signal, /[xz]/.test(bits) ? 'x' : BigInt(`0b${bits}`));
      };
      let due = 0n;
      return () => {
        show(sim.levels(fault.to));
        return sim.watch(fault.to, (levels, now) => {
          // No change overtakes the one before it.
          const wanted = now + lag();
          due = wanted > due ? wanted : due + 1n;
          later(due - now, () => show(levels));
        });
      };
    }
  }
}

/** Puts a fault on a net or, at an instance's input, on that one branch. Returns what heals it. */
export function injectFault(sim: Sim, signal: SignalRef, fault: Fault): () => void {
  const kind = checkChoice("A fault's kind", fault.kind, Object.keys(FIELDS) as Fault['kind'][]);
  checkOptionNames(`A ${kind} fault`, fault, ['kind', 'at', 'for', ...FIELDS[kind]]);
  let [isOver, stopWatching]: [boolean, unknown] = [false, undefined];
  const later: Later = (time, action) => void sim.after(time, () => isOver || action());
  const start = starterOf(sim, signal, fault, later);
  const heal = (): void => {
    if (!isOver) sim.release(signal);
    if (typeof stopWatching === 'function') (stopWatching as () => void)();
    isOver = true;
  };

  const at = durationOf(fault.at ?? 0n);
  if (fault.for !== undefined) later(at + durationOf(fault.for), heal);
  if (at === 0n) stopWatching = start();
  else later(at, () => (stopWatching = start()));
  return heal;
}
