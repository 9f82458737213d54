import { fail } from '../diagnostics/report.js';
import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import type { NetId } from '../netlist/cells.js';
import { CROSSING_RULES, type CrossingRule } from '../netlist/claims.js';
import { checkSignal, netsAs, netsOf } from '../signals/coerce.js';
import type { AnySignal } from '../signals/interfaces.js';
import { nameOf } from '../signals/functions.js';
import { describeValue } from '../support/describe.js';
import { bitsFor } from '../support/math.js';
import { type MtbfGoal, type MtbfSettings, readMtbfSettings, readYears } from '../support/mtbf-settings.js';
import { checkChoice, checkInteger, checkOptionNames } from '../support/options.js';
import { Bool, UInt } from '../types/constructors.js';
import { assert, assertAlways } from './checks.js';
import { when } from './control.js';
import { type Domain, resolveDomain } from './domain.js';
import { type Memory, netOfMemory } from './memory.js';
import type { DataType } from '../types/type.js';
import { Reg } from './storage.js';

export function checkReason(reason: unknown): string {
  if (typeof reason === 'string' && reason.trim() !== '') return reason.trim();
  return fail('bad-option', `The reason must be some text, not ${describeValue(reason)}.`, 'Say why this is safe.');
}

function netsAt(builder: ModuleBuilder, end: 'from' | 'to', signals: unknown): NetId[] {
  return (Array.isArray(signals) ? [...(signals as unknown[])] : [signals]).flatMap((signal) => {
    const memory = netOfMemory(builder, signal);
    if (memory !== undefined) return [memory];
    checkSignal(`The option ${end}`, signal);
    return netsOf(builder, signal);
  });
}

type CrossingEnd = AnySignal | Pick<Memory<DataType>, 'depth' | 'named'>;

export interface WaiverOptions {
  /** Each end is a signal, a memory or, for one inside an instance, its path from this module as the finding prints it. */
  readonly from: CrossingEnd | string;
  readonly to: CrossingEnd | string;
  readonly reason: string;
}

/** Accepts the finding of one rule at one crossing. A waiver that matches no finding is reported. */
export function waive(rule: CrossingRule, options: WaiverOptions): void {
  const builder = begin();
  checkOptionNames('waive', options, ['from', 'to', 'reason']);
  const [from, to] = (['from', 'to'] as const).map((end) => {
    const given = options[end];
    return typeof given === 'string' ? given : netsAt(builder, end, given);
  });
  const rules = [checkChoice('The rule', rule, CROSSING_RULES)];
  builder.claims.push({ kind: 'waiver', rules, from, to, reason: checkReason(options.reason), source: builder.source });
}

export interface ExemptionOptions {
  /** The exemption covers the crossings that start at `from`, end at `to`, or both. */
  readonly from?: CrossingEnd | readonly CrossingEnd[];
  readonly to?: CrossingEnd | readonly CrossingEnd[];
  /** Of those crossings, it covers only the ones that leave or enter this domain, or one that is related to it. */
  readonly fromDomain?: Domain;
  readonly toDomain?: Domain;
  readonly reason: string;
  /** True for as long as the protocol is kept. It is asserted in the current domain. */
  readonly holds?: Bool;
  /** In its place, for a block that has no clock: it is asserted at all times. */
  readonly holdsAlways?: Bool;
}

/** States that a protocol, and not the structure, makes some crossings safe from these rules. */
export function exempt(rule: CrossingRule | readonly CrossingRule[], options: ExemptionOptions): void {
  const builder = begin();
  checkOptionNames('exempt', options, ['from', 'to', 'fromDomain', 'toDomain', 'reason', 'holds', 'holdsAlways']);
  const rules = [rule].flat().map((each) => checkChoice('The rule', each, CROSSING_RULES));
  const reason = checkReason(options.reason);
  const [from, to] = (['from', 'to'] as const).map((end) =>
    options[end] === undefined ? undefined : netsAt(builder, end, options[end]),
  );
  if (!from && !to) fail('bad-option', 'An exemption must say which crossings it covers.', 'Give from, to, or both.');
  const holds = options.holds ?? options.holdsAlways;
  checkSignal('The option holds, which watches the protocol,', holds);
  const [fromClock, toClock] = [options.fromDomain, options.toDomain].map((domain) =>
    domain === undefined ? undefined : resolveDomain(builder, domain).clock,
  );
  builder.claims.push({ kind: 'exemption', rules, from, to, fromClock, toClock, reason, source: builder.source });
  const message = `the protocol of a crossing is broken: ${reason}`;
  if (options.holds) assert(options.holds, message);
  if (options.holdsAlways) assertAlways(options.holdsAlways, message);
}

/**
 * States that a signal of the current domain carries events: each high cycle is one, and two are at least `spacing`
 * cycles apart. The crossing check relies on that, and simulation asserts it.
 */
export function declarePulse(signal: Bool, options: { readonly spacing?: number } = {}): void {
  const builder = begin();
  checkOptionNames('declarePulse', options, ['spacing']);
  const spacing = checkInteger('spacing', options.spacing ?? 1, { min: 1 });
  builder.claims.push({ kind: 'pulse', nets: netsAs(builder, Bool, signal), spacing });
  if (spacing === 1) return;

  const name = nameOf(signal) ?? 'pulse';
  const quietFor = Reg(UInt(bitsFor(spacing - 1)), { reset: 0, name: `${name}_quiet` });
  when(signal, () => {
    assert(quietFor.eq(0), `two pulses on ${name} are less than ${spacing} cycles apart`);
    quietFor.set(spacing - 1);
  }).elseWhen(quietFor.ne(0), () => quietFor.set(quietFor.sub(1)));
}

/** Has the crossing check hold each synchronizer in and below this module to a mean time between failures. */
export function requireMtbf(goal: MtbfGoal): void {
  begin().claims.push({ ...readMtbfSettings('requireMtbf', goal), years: readYears(goal.years) });
}

/** States the constants of the flip-flops in and below this module, and how often signals change, for their MTBF. */
export function declareMetastability(settings: Omit<MtbfSettings, 'years'>): void {
  begin().claims.push(readMtbfSettings('declareMetastability', settings));
}
