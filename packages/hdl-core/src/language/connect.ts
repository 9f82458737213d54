import { begin } from '../elaborate/builder.js';
import { driveLeaf } from '../signals/assign.js';
import { attempt, checkSignal, leavesAs, netsOf } from '../signals/coerce.js';
import { type AnySignal, TYPE, type TypeOf } from '../signals/interfaces.js';
import { type Leaf, LEAVES } from '../signals/signal.js';
import { wrap } from '../signals/wrap.js';
import { leavesOf } from '../types/layout.js';
import type { Signal } from '../types/type.js';

const isSettable = (leaf: Leaf): boolean => typeof leaf.place === 'function';

/**
 * Joins two interfaces of one type, each field in its own direction: for a stream, `valid` and `data` go from `from` to
 * `to`, and `ready` goes back. Where only the opposite way is possible, that is taken.
 */
export function connect<S extends AnySignal>(from: S, to: Signal<TypeOf<NoInfer<S>>>): void;
export function connect(from: unknown, to: unknown): void {
  const builder = begin();
  checkSignal('The first argument of connect', from);
  checkSignal('The second argument of connect', to);
  const layout = leavesOf(from[TYPE]);
  const matched = attempt(builder, [from, to], () => leavesAs(from[TYPE], to));
  if (!matched) {
    // What a mended call would drive should not be reported as undriven too.
    for (const signal of [from, to]) {
      leavesOf(signal[TYPE]).forEach(({ type }, index) => {
        const leaf = signal[LEAVES][index];
        if (isSettable(leaf)) driveLeaf(builder, signal, leaf, builder.poison(type.width));
      });
    }
    return;
  }

  const ends = [from, wrap(from[TYPE], matched)];
  const nets = ends.map((end) => netsOf(builder, end));
  const targetOf = (index: number, swapped: boolean): number => Number(layout[index].flipped === swapped);
  const works = (swapped: boolean): boolean =>
    layout.every(({ inout }, index) => inout ?? isSettable(ends[targetOf(index, swapped)][LEAVES][index]));
  const swapped = !works(false) && works(true);

  layout.forEach(({ inout }, index) => {
    const target = targetOf(index, swapped);
    if (!inout) driveLeaf(builder, ends[target], ends[target][LEAVES][index], nets[1 - target][index]);
    else if (builder.scopes.current)
      builder.report('bad-connection', 'Tri-state nets cannot be joined under a condition.');
    else builder.buses.join(nets[0][index], nets[1][index]);
  });
}
