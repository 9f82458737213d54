import { describeValue } from '../../support/describe.js';
import { checkChoice, checkOptionNames, refuseOption } from '../../support/options.js';
import type { Bool } from '../../types/constructors.js';
import { GATE_OPTIONS, type GateOptions, placeGate } from './gate.js';

export interface StateGateOptions extends GateOptions {
  /** Forces the output to `resetValue` while it is true. */
  readonly reset?: Bool;
  /** By default false. */
  readonly resetValue?: boolean;
}

export interface CElementOptions extends StateGateOptions {
  /** Further inputs that must be high for the output to rise, and have no say in its fall. */
  readonly plus?: readonly Bool[];
  /** Further inputs that must be low for it to fall. */
  readonly minus?: readonly Bool[];
}

const STATE_OPTIONS = [...GATE_OPTIONS, 'reset', 'resetValue'];
type Inputs = Readonly<Record<string, Bool>>;

function stateGate(
  kind: string,
  inputs: Inputs,
  next: (own: Inputs, self: Bool) => Bool,
  given: StateGateOptions,
): Bool {
  const { reset, resetValue = false, ...options } = given;
  checkChoice('resetValue', resetValue, [true, false]);
  // Only AND and OR, so that the gate stays monotone.
  const logic = (own: Inputs, self: Bool): Bool => {
    const free = next(own, self);
    return !reset ? free : resetValue ? free.or(own.reset) : free.and(own.reset.not());
  };
  return placeGate(kind, reset ? { ...inputs, reset } : inputs, logic, options, String(resetValue));
}

function numbered(prefix: string, signals: unknown): [string, Bool][] {
  if (!Array.isArray(signals)) refuseOption(`cElement takes lists of inputs, not ${describeValue(signals)}.`);
  return (signals as Bool[]).map((signal, index) => [`${prefix}${index}`, signal]);
}

/** A Muller C-element: the output takes the level of its inputs when they all agree, and holds otherwise. */
export function cElement(inputs: readonly Bool[], options: CElementOptions): Bool {
  checkOptionNames('cElement', options, [...STATE_OPTIONS, 'plus', 'minus']);
  const { plus = [], minus = [], ...rest } = options;
  const [common, rising, falling] = [numbered('in', inputs), numbered('plus', plus), numbered('minus', minus)];
  const [forRise, forFall] = [rising, falling].map((own) => [...common, ...own].map(([key]) => key));
  if (forRise.length === 0 || forFall.length === 0)
    refuseOption('A C-element needs an input for its rise and one for its fall.');
  const next = (own: Inputs, self: Bool): Bool => {
    const rises = forRise.map((key) => own[key]).reduce((all, input) => all.and(input));
    const stays = forFall.map((key) => own[key]).reduce((any, input) => any.or(input));
    return rises.or(self.and(stays));
  };
  return stateGate('CElement', Object.fromEntries([...common, ...rising, ...falling]), next, rest);
}

/** A generalised C-element: the output rises while `set` is true, falls while only `clear` is, and holds otherwise. */
export function generalizedC(
  conditions: { readonly set: Bool; readonly clear: Bool },
  options: StateGateOptions,
): Bool {
  checkOptionNames('generalizedC', conditions, ['set', 'clear']);
  checkOptionNames('generalizedC', options, STATE_OPTIONS);
  const inputs = { up: conditions.set, down: conditions.clear };
  return stateGate('GeneralizedC', inputs, ({ up, down }, self) => up.or(self.and(down.not())), options);
}
