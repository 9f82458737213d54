import { unnamed } from '../../elaborate/builder.js';
import { checkSignal } from '../../signals/coerce.js';
import type { Delay } from '../../support/delays.js';
import { describeValue } from '../../support/describe.js';
import { checkChoice, checkOptionNames, refuseOption } from '../../support/options.js';
import { Async, Bool, Input, Output } from '../../types/constructors.js';
import { instance } from '../instance.js';
import { define, groupPorts, type Inside, type Module } from '../module.js';
import { Wire } from '../storage.js';
import { delay, isControlled, Loop, type Variation, VARIATION } from './delay.js';
import { moduleCache } from './module-cache.js';

export interface GateOptions extends Variation {
  readonly delay: Delay;
  /** An `'inertial'` gate, the default, ignores a pulse shorter than its delay. A `'transport'` gate acts at once, and shows it later. */
  readonly style?: 'transport' | 'inertial';
  /** The output at power-up. Without it, a gate with feedback is unknown until its inputs decide it. */
  readonly init?: boolean;
  /** Of the instance. By default that of the `const`. */
  readonly name?: string;
}

export const GATE_OPTIONS = ['delay', 'style', 'init', 'name', ...VARIATION];

type Inputs = Readonly<Record<string, Bool>>;
type Logic<I> = (inputs: I, self: Bool) => Bool;
const IN = Async(Input(Bool));
const OUT = Async(Output(Bool));
type GatePorts = Record<string, typeof IN>;

/** Gates whose logic has a name are built once for each set of options. */
const sharedGate = moduleCache<Module<GatePorts>>();

function gateModule(
  kind: string,
  keys: readonly string[],
  logic: Logic<Inputs>,
  options: Omit<GateOptions, 'name'>,
): Module<GatePorts> {
  const { delay: time, init, draw, drift } = options;
  const style = checkChoice('style', options.style ?? 'inertial', ['transport', 'inertial']);
  if (isControlled(time)) refuseOption("A gate's delay cannot be controlled.", 'Put a delayLine behind it.');
  const body = (io: Inside<GatePorts> & Inside<{ out: typeof OUT }>): void => {
    const inputs = Object.fromEntries(keys.map((key) => [key, io[key]]));
    const hasState = logic.length > 1 && style === 'transport';
    const self = hasState
      ? Loop(Bool, { init }).named('state')
      : logic.length > 1
        ? Wire(Bool).named('state')
        : undefined;
    const next = logic(inputs, self ?? Bool.of(false));
    checkSignal("What a gate's function returns", next);
    const late = delay(self && hasState ? self : next, time, { style, init, draw, drift, name: 'out' });
    self?.set(hasState ? next : late);
    io.out.set(late);
  };
  const ports = { ...Object.fromEntries(keys.map((key) => [key, IN])), out: OUT };
  return define(kind, ports, {
    ...groupPorts(kind, ports, undefined),
    body: unnamed(body) as (io: object) => void,
    isKept: true,
  }) as Module as Module<GatePorts>;
}

/** `identity` says all there is to the logic, for a gate that many instances can share. */
export function placeGate(
  kind: string,
  inputs: Inputs,
  logic: Logic<Inputs>,
  { name, ...options }: GateOptions,
  identity?: string,
): Bool {
  const keys = Object.keys(inputs);
  if (keys.includes('out')) refuseOption("A gate's input cannot be called out.");
  const key = identity === undefined ? undefined : JSON.stringify([kind, identity, keys, options]);
  const module = sharedGate(key, () => gateModule(kind, keys, logic, options));

  const placed = instance(module, { name });
  for (const each of keys) placed[each].set(inputs[each]);
  return placed.out;
}

/**
 * One gate with any function of its inputs, and no glitch inside. With a second parameter the function also sees the
 * gate's own output. Synthesis neither restructures it nor merges it with its twin.
 */
export function gate<const I extends Inputs | readonly Bool[]>(inputs: I, logic: Logic<I>, options: GateOptions): Bool {
  checkOptionNames('gate', options, GATE_OPTIONS);
  if (typeof logic !== 'function')
    refuseOption(`gate takes its inputs and then a function, not ${describeValue(logic)}.`);
  if (!Array.isArray(inputs)) return placeGate('Gate', inputs as Inputs, logic as Logic<Inputs>, options);
  const named = Object.fromEntries((inputs as readonly Bool[]).map((input, index) => [`in${index}`, input]));
  const listed = (own: Inputs, self: Bool): Bool => logic(Object.values(own) as readonly Bool[] as I, self);
  return placeGate('Gate', named, logic.length > 1 ? listed : (own) => listed(own, Bool.of(false)), options);
}
