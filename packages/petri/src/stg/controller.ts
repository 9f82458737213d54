import {
  Async,
  Bool,
  declareReset,
  type DelaySpan,
  delayRangeOf,
  gate,
  Input,
  Module,
  mutex,
  Output,
  Wire,
  type WritableBool,
} from '@plesio/hdl-core';
import { NameSpace, toIdentifier } from '@plesio/hdl-core/internal';
import { distinct, lookUp } from '../search/collections.js';
import type { SignalTransitionGraph, StgMutex } from './stg.js';

/** Some signals, each with the level that it must have. */
export type Product = readonly (readonly [signal: string, level: boolean])[];
export type Sum = readonly Product[];
export type Equation = { readonly next: Sum } | { readonly set: Sum; readonly clear: Sum } | StgMutex;

const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];

/** The names are known only at run time, so to `tsc` each pin can be both read and set. */
export type ControllerPorts = Readonly<Record<string, typeof IN>>;

const textOfSum = (sum: Sum): string =>
  sum.map((product) => product.map(([name, level]) => (level ? name : `!${name}`)).join(' & ') || '1').join(' | ') ||
  '0';

export function textOfEquation(name: string, equation: Equation): string {
  if ('next' in equation) return textOfSum(equation.next);
  if ('set' in equation) return `gC(${textOfSum(equation.set)}, ${textOfSum(equation.clear)})`;
  const side = equation.grants.indexOf(name);
  return `mutex(${equation.requests[side]}, ${equation.requests[1 - side]})`;
}

function placeGate(
  own: string,
  equation: Exclude<Equation, StgMutex>,
  inputs: { readonly reset: Bool; readonly signalOf: (name: string) => Bool },
  options: { readonly delay: DelaySpan; readonly init: boolean; readonly name: string },
): Bool {
  const sums = 'next' in equation ? [equation.next] : [equation.set, equation.clear];
  const read = distinct(sums.flat(2).map(([name]) => name)).filter((name) => name !== own);
  const logic = ([reset, ...pins]: readonly Bool[], self: Bool): Bool => {
    const literal = ([name, level]: Product[number]): Bool => {
      const pin = name === own ? self : pins[read.indexOf(name)];
      return level ? pin : pin.not();
    };
    const [first, second] = sums.map((sum) =>
      sum
        .map((product) => product.map(literal).reduce((all, one) => all.and(one), Bool.of(true)))
        .reduce((any, one) => any.or(one), Bool.of(false)),
    );
    const next = 'next' in equation ? first : first.or(self.and(second.not()));
    return options.init ? next.or(reset) : next.and(reset.not());
  };
  return gate([inputs.reset, ...read.map(inputs.signalOf)], logic, options);
}

export function controllerOf(
  stg: SignalTransitionGraph,
  equations: ReadonlyMap<string, Equation>,
  initial: Readonly<Record<string, boolean>>,
  delay: DelaySpan,
): { circuit: Module<ControllerPorts>; nets: Record<string, string>; reset: string } {
  const names = new Set(['__proto__']);
  const space = new NameSpace();
  const claim = (wanted: string): string => {
    // Signals may differ in case alone, as Verilog's may.
    const name = names.has(wanted) ? space.claim(`${wanted}_1`) : wanted;
    names.add(name);
    space.reserve(name);
    return name;
  };
  const nets = new Map(stg.signals.map(({ name }) => [name, claim(toIdentifier(name).replace(/_+$/, '') || 'signal')]));
  const reset = claim('reset');
  const pins = stg.signals.filter(({ kind }) => kind !== 'internal');
  const ports = Object.fromEntries([
    [reset, IN],
    ...pins.map(({ name, kind }) => [lookUp(nets, name), kind === 'input' ? IN : OUT]),
  ]) as ControllerPorts;

  const circuit = Module(toIdentifier(stg.name.replace(/\.g$/, '')), ports, (io) => {
    // A grant falls one delay behind its request, and mutexes may follow each other.
    const settling = (stg.mutexes.length * 2 + 2) * delayRangeOf(delay).max;
    declareReset(io[reset], { hold: `${Math.ceil(settling) + 1}ps` });
    const signals = new Map(
      stg.signals.map(({ name, kind }): [string, Bool] => {
        const net = lookUp(nets, name);
        return [name, kind === 'internal' ? Wire(Bool).named(net) : io[net]];
      }),
    );
    const signalOf = (name: string): Bool => lookUp(signals, name);
    const drive = (name: string, value: Bool): void => (signalOf(name) as WritableBool).set(value);
    for (const [name, equation] of equations) {
      if ('grants' in equation) continue;
      const options = { delay, init: initial[name], name: `${lookUp(nets, name)}_gate` };
      drive(name, placeGate(name, equation, { reset: io[reset], signalOf }, options));
    }
    for (const { requests, grants } of stg.mutexes) {
      // A request that starts high must not be granted before the rest is out of reset.
      const [first, second] = requests.map((name) =>
        initial[name] ? signalOf(name).and(io[reset].not()) : signalOf(name),
      );
      const granted = mutex(first, second, { delay, name: `${lookUp(nets, grants[0])}_mutex` });
      grants.forEach((name, side) => drive(name, granted[side]));
    }
  });
  return { circuit, nets: Object.fromEntries(nets), reset };
}
