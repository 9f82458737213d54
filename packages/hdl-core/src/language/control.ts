import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import { LAST_ARM, type SwitchBranch, type WhenBranch } from '../elaborate/scopes.js';
import { fail } from '../diagnostics/report.js';
import { checkSignal, constantsAs, isPoisoned, netsOf } from '../signals/coerce.js';
import { type Enum, type SInt, TYPE, type TypeOf, type UInt } from '../signals/interfaces.js';
import { conditionOf } from '../signals/operands.js';
import { DESCRIBE, describeValue } from '../support/describe.js';
import type { Bool } from '../types/constructors.js';
import { isScalar } from '../types/layout.js';
import type { Source } from '../types/type.js';

export interface When {
  elseWhen(condition: Bool, body: () => void): When;
  otherwise(body: () => void): void;
}

export interface Switch<V> {
  /** Each value may appear once. */
  case(values: V | readonly V[], body: () => void): Switch<V>;
  default(body: () => void): void;
}

/** Guards a chain of arms against being continued after its last arm, or from another module. */
function chainGuard(owner: ModuleBuilder, lastArm: string): (closes: boolean) => void {
  let closed = false;
  return (closes) => {
    if (begin() !== owner) fail('foreign-signal', 'This branch was begun in another module.');
    if (closed) fail('bad-branch', `No arm can follow ${lastArm}.`);
    closed = closes;
  };
}

/** Runs `body` now. What it sets, writes, asserts or prints takes effect only while the condition is true. */
export function when(condition: Bool, body: () => void): When {
  const builder = begin();
  const parent = builder.scopes.current;
  const branch: WhenBranch = { kind: 'when', conditions: [conditionOf(builder, condition)], noneBefore: [] };
  const proceed = chainGuard(builder, 'otherwise');
  const chain: When = {
    elseWhen(next, nextBody) {
      proceed(false);
      builder.scopes.enter(parent, branch, branch.conditions.push(conditionOf(builder, next)) - 1, nextBody);
      return chain;
    },
    otherwise(lastBody) {
      proceed(true);
      builder.scopes.enter(parent, branch, LAST_ARM, lastBody);
    },
  };
  builder.scopes.enter(parent, branch, 0, body);
  return chain;
}

/** Picks an arm by value. A switch that lists every value needs no `default`. */
export function switchOn<S extends Bool | UInt | SInt | Enum>(selector: S): Switch<Source<TypeOf<S>>>;
export function switchOn(selector: unknown): Switch<unknown> {
  const builder = begin();
  checkSignal('The selector of a switch', selector);
  const type = selector[TYPE];
  if (!isScalar(type)) fail('bad-type', `Cannot switch on ${selector[DESCRIBE]()}.`, 'Use pack(signal).');
  const parent = builder.scopes.current;
  const values = type.kind === 'enum' ? BigInt(type.states.length) : 1n << BigInt(type.width);
  const branch: SwitchBranch = { kind: 'switch', selector: netsOf(builder, selector)[0], matches: [], values };
  const listed = new Set<bigint>();
  const proceed = chainGuard(builder, 'default');

  const codesOf = (value: unknown): bigint[] => {
    const errors = builder.elaboration.diagnostics.length;
    const [code] = isPoisoned(selector) ? [] : constantsAs(builder, 'A case', type, value);
    if (isPoisoned(selector) || builder.elaboration.diagnostics.length > errors) return [];
    if (listed.has(code)) {
      builder.report('bad-branch', `The case ${describeValue(value)} is listed twice.`);
      return [];
    }
    listed.add(code);
    return [code];
  };

  const chain: Switch<unknown> = {
    case(value, body) {
      proceed(false);
      builder.scopes.enter(parent, branch, branch.matches.push([value].flat().flatMap(codesOf)) - 1, body);
      return chain;
    },
    default(body) {
      proceed(true);
      builder.scopes.enter(parent, branch, LAST_ARM, body);
    },
  };
  return chain;
}
