import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import type { NetId } from '../netlist/cells.js';
import { checkWidth, UInt } from '../types/constructors.js';
import { leavesOf } from '../types/layout.js';
import type { Type } from '../types/type.js';
import { checkSignal, netsOf } from './coerce.js';
import type { SignalObject } from './signal.js';
import { result } from './wrap.js';

/** The first signal in the highest bits. */
export function concatenate(signals: readonly unknown[]): SignalObject {
  const builder = begin();
  const parts = signals.toReversed().flatMap((signal) => {
    checkSignal('Each part of a concatenation', signal);
    return netsOf(builder, signal);
  });
  const width = parts.reduce((sum, part) => sum + builder.widthOf(part), 0);
  return result(builder, UInt(checkWidth('The result', width)), [builder.concat(parts)]);
}

/** One net for each leaf of the type, cut from a word. */
export function splitWord(builder: ModuleBuilder, type: Type, word: NetId): NetId[] {
  let next = 0;
  return leavesOf(type).map(({ type: { width } }) => builder.slice(word, (next += width) - width, width));
}
