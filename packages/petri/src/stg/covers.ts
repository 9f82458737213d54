import { range } from '@plesio/hdl-core';
import { bitOf, distinct, hasBit } from '../search/collections.js';
import type { Vector } from './state-graph.js';

/** A product term: the signals in `tested` have the levels in `levels`. */
export interface Term {
  readonly tested: Vector;
  readonly levels: Vector;
}

const covers = ({ tested, levels }: Term, vector: Vector): boolean => (vector & tested) === levels;

/** A prime term around one vector. It takes the literals that rule out the most of `off`, and lose the least of `on`. */
function termAround(vector: Vector, on: readonly Vector[], off: readonly Vector[], bits: readonly Vector[]): Term {
  const differing = (vectors: readonly Vector[], bit: Vector): number =>
    vectors.reduce((count, other) => count + Number((other & bit) !== (vector & bit)), 0);
  const losses = bits.map((bit) => differing(on, bit) / on.length);
  const chosen: Vector[] = [];
  for (let left = off; left.length > 0;) {
    const gains = bits.map((bit, index) => differing(left, bit) * (1.05 - losses[index]));
    const bit = bits[gains.indexOf(Math.max(...gains))];
    chosen.push(bit);
    left = left.filter((other) => (other & bit) === (vector & bit));
  }
  const isEnough = (tested: Vector): boolean => off.every((other) => (other & tested) !== (vector & tested));
  const all = chosen.reduce((both, bit) => both | bit, 0n);
  const tested = chosen.reduce((kept, bit) => (isEnough(kept & ~bit) ? kept & ~bit : kept), all);
  return { tested, levels: vector & tested };
}

/** A sum of prime terms, none of them spare, that is true on `on` and false on `off`. The two share no vector. */
export function coverOf(on: readonly Vector[], off: readonly Vector[], width: number): Term[] {
  const [wanted, barred, bits] = [distinct(on), distinct(off), range(width).map(bitOf)];
  const terms: Term[] = [];
  for (let left = wanted; left.length > 0;) {
    const term = termAround(left[0], wanted, barred, bits);
    terms.push(term);
    left = left.filter((vector) => !covers(term, vector));
  }
  return terms.reduce((kept, term) => {
    const others = kept.filter((other) => other !== term);
    return wanted.every((vector) => others.some((other) => covers(other, vector))) ? others : kept;
  }, terms);
}

/** The literals of a term, by the numbers of their signals. */
export const literalsOf = ({ tested, levels }: Term, width: number): [signal: number, level: boolean][] =>
  range(width).flatMap((signal): [number, boolean][] =>
    hasBit(tested, signal) ? [[signal, hasBit(levels, signal)]] : [],
  );
