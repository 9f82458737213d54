import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import type { CheckCell, MessagePart, NetId, Radix } from '../netlist/cells.js';
import { checkSignal, isSignal, netsOf } from '../signals/coerce.js';
import { type AnySignal, TYPE } from '../signals/interfaces.js';
import { conditionOf } from '../signals/operands.js';
import { LEAVES, type SignalObject } from '../signals/signal.js';
import { wrap } from '../signals/wrap.js';
import { describeValue } from '../support/describe.js';
import type { Bool } from '../types/constructors.js';
import { isScalar, splitByMember, statesOf } from '../types/layout.js';
import { inReset, resolveDomain } from './domain.js';

/** A signal to be shown in another base. */
export class InRadix {
  constructor(
    readonly signal: AnySignal,
    readonly radix: 'hex' | 'binary',
  ) {}
}

/** Text, or a signal whose value is shown. */
export type Printable = string | number | bigint | boolean | AnySignal | InRadix;

export const hex = (signal: AnySignal): InRadix => new InRadix(signal, 'hex');
export const binary = (signal: AnySignal): InRadix => new InRadix(signal, 'binary');

function showSignal(builder: ModuleBuilder, signal: SignalObject, radix?: Radix): MessagePart[] {
  const type = signal[TYPE];
  if (type.kind === 'inout') return showSignal(builder, wrap(type.inner, signal[LEAVES]), radix);
  if (isScalar(type)) {
    if (type.width === 0) return ['0'];
    const [net] = netsOf(builder, signal);
    return [
      radix ? { net, radix } : { net, radix: type.kind === 'sint' ? 'signed' : 'decimal', states: statesOf(type) },
    ];
  }
  const members = splitByMember(type, signal[LEAVES]).flatMap(([key, member, leaves], index) => [
    `${index > 0 ? ', ' : ''}${type.kind === 'vec' ? '' : `${key}: `}`,
    ...showSignal(builder, wrap(member, leaves), radix),
  ]);
  return type.kind === 'vec' ? ['[', ...members, ']'] : ['{', ...members, '}'];
}

function messageOf(builder: ModuleBuilder, parts: readonly unknown[]): MessagePart[] {
  return parts.flatMap((part) => {
    if (part instanceof InRadix) {
      checkSignal(`The argument of ${part.radix}`, part.signal);
      return showSignal(builder, part.signal, part.radix);
    }
    if (isSignal(part)) return showSignal(builder, part);
    return [typeof part === 'string' ? part : describeValue(part)];
  });
}

function addCheck(
  check: CheckCell['check'],
  fires: (builder: ModuleBuilder) => NetId,
  parts: readonly unknown[],
): void {
  const builder = begin();
  const domain = resolveDomain(builder, undefined, `This ${check}`);
  const active = builder.and(builder.not(inReset(builder, domain)), builder.scopes.condition());
  const trigger = builder.and(active, fires(builder));
  const timing = { clock: domain.clock, edge: domain.edge };
  builder.append({
    kind: 'check',
    width: 0,
    source: builder.source,
    check,
    trigger,
    timing,
    message: messageOf(builder, parts),
  });
}

/** Like `assert`, but with no clock: the condition must hold whenever time moves on, in reset too. */
export function assertAlways(condition: Bool, ...message: Printable[]): void {
  const builder = begin();
  const trigger = builder.and(builder.scopes.condition(), builder.not(conditionOf(builder, condition)));
  builder.append({
    kind: 'check',
    width: 0,
    source: builder.source,
    check: 'assert',
    trigger,
    message: messageOf(builder, message),
  });
}

// The other four act at the current domain's clock edges, under the enclosing conditions, and not during reset.

/** The design promises this. A violation fails the simulation with the message. */
export function assert(condition: Bool, ...message: Printable[]): void {
  addCheck('assert', (builder) => builder.not(conditionOf(builder, condition)), message);
}

/** The design expects this of its surroundings. A violation fails the simulation with the message. */
export function assume(condition: Bool, ...message: Printable[]): void {
  addCheck('assume', (builder) => builder.not(conditionOf(builder, condition)), message);
}

/** Counts the edges at which the condition is true. */
export function cover(condition: Bool, label = ''): void {
  addCheck('cover', (builder) => conditionOf(builder, condition), [label]);
}

/** Prints a line: ``print`count is ${count}` `` or `print('count is ', count)`. */
export function print(text: TemplateStringsArray, ...values: Printable[]): void;
export function print(...parts: Printable[]): void;
export function print(...given: unknown[]): void {
  const [first, ...values] = given;
  const isTemplate = Array.isArray(first) && 'raw' in first;
  const parts = isTemplate ? first.flatMap((text: unknown, i) => [text, ...values.slice(i, i + 1)]) : given;
  addCheck('print', (builder) => builder.ones(1), parts);
}
