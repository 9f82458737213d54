import type { ModuleBuilder } from '../elaborate/builder.js';
import type { NetId } from '../netlist/cells.js';
import { describeValue } from '../support/describe.js';
import { bitsFor } from '../support/math.js';
import { Bool } from '../types/constructors.js';
import { isPoisoned, isSignal, netsAs, netsOf } from './coerce.js';
import { TYPE } from './interfaces.js';

/** A JavaScript boolean is refused here, because it is what `!signal` and `a === b` give. */
export function conditionOf(builder: ModuleBuilder, condition: unknown): NetId {
  if (isSignal(condition)) return netsAs(builder, Bool, condition)[0];
  builder.report(
    'javascript-operator',
    `A condition must be a Bool signal, not ${typeof condition === 'boolean' ? 'a JavaScript boolean' : describeValue(condition)}.`,
    "Write a.not() for !a and a.eq(b) for a === b. To choose while building, use JavaScript's if.",
  );
  return builder.poison(1);
}

/** An index, address or shift count: an unsigned signal of any width, or a number. */
export function indexOf(builder: ModuleBuilder, what: string, index: unknown): NetId {
  if (isSignal(index) && (index[TYPE].kind === 'uint' || index[TYPE].kind === 'bool')) return netsOf(builder, index)[0];
  if ((typeof index === 'bigint' || (typeof index === 'number' && Number.isSafeInteger(index))) && index >= 0) {
    return builder.constant(bitsFor(index), BigInt(index));
  }
  if (!isPoisoned(index)) {
    builder.report(
      'bad-value',
      `${what} must be a UInt signal or a whole number from 0 up, not ${describeValue(index)}.`,
    );
  }
  return builder.poison(1);
}
