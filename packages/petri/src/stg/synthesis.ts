import { checkChoice, type DelaySpan, delayRangeOf, type Module } from '@plesio/hdl-core';
import { hasBit } from '../search/collections.js';
import { checkStates } from '../search/state-space.js';
import { limitOf, requireHolds, type SearchOptions, type Verdict } from '../search/verdict.js';
import { checkCsc, checkOutputPersistent, initialLevelsOf, soundGraphOf } from './checks.js';
import { type ControllerPorts, controllerOf, type Equation, type Sum, textOfEquation } from './controller.js';
import { coverOf, literalsOf } from './covers.js';
import type { StateGraph } from './state-graph.js';
import type { SignalTransitionGraph, StgMutex } from './stg.js';

/** What `synthesizeStg` takes. */
export interface StgSynthesisOptions extends SearchOptions {
  /** One gate with feedback for each signal, as by default, or a generalised C-element. */
  readonly style?: 'complex-gate' | 'generalized-c';
  /** Of each gate and mutex. By default 100 ps. The circuit works for any. */
  readonly delay?: DelaySpan;
}

/** A circuit that follows a signal transition graph. */
export interface SynthesizedStg {
  /** It has a pin for each input and output, and a reset. */
  readonly circuit: Module<ControllerPorts>;
  /** For each signal that the circuit drives, such as `'a & b | c & a | c & b'`. */
  readonly equations: Readonly<Record<string, string>>;
  /** The port or net of each signal. It has the signal's name, unless Verilog cannot. */
  readonly nets: Readonly<Record<string, string>>;
  /** The pin that forces the first levels: `reset`, unless a signal has that name. */
  readonly reset: string;
  /** The level of each signal at the start. The inputs must have theirs when the reset ends. */
  readonly initial: Readonly<Record<string, boolean>>;
}

/** A real mutex grants whenever it can, and the specification must expect just that. */
function checkMutex({ space, levels, excited, vectorOf }: StateGraph, { requests, grants }: StgMutex): Verdict {
  return checkStates(space, (state) => {
    const isHigh = (name: string): boolean => (levels[state] & vectorOf([name])) !== 0n;
    if (grants.every(isHigh)) return `${grants.join(' and ')} are both high.`;
    if (state === 0 && grants.some(isHigh)) return 'A mutex starts with no grant.';
    for (const [side, grant] of grants.entries()) {
      const isDue = isHigh(grant) !== (isHigh(requests[side]) && !isHigh(grants[1 - side]));
      if (isDue !== ((excited[state] & vectorOf([grant])) !== 0n))
        return `A mutex would ${isDue ? '' : 'not '}change ${grant}, and the graph does${isDue ? ' not' : ''}.`;
    }
    return undefined;
  });
}

function equationOf({ stg, levels, excited }: StateGraph, signal: number, isStateHolding: boolean): Equation {
  const width = stg.signals.length;
  const where = (...cases: [level: boolean, changes: boolean][]): bigint[] =>
    levels.filter((vector, state) =>
      cases.some(([level, changes]) => hasBit(vector, signal) === level && hasBit(excited[state], signal) === changes),
    );
  const sumOf = (on: readonly bigint[], off: readonly bigint[]): Sum =>
    coverOf(on, off, width).map((term) => literalsOf(term, width).map(([at, level]) => [stg.signals[at].name, level]));
  const endsLow = where([false, false], [true, true]);
  if (!isStateHolding) return { next: sumOf(where([false, true], [true, false]), endsLow) };
  return { set: sumOf(where([false, true]), endsLow), clear: sumOf(where([true, true]), where([true, false])) };
}

/**
 * Derives a speed-independent circuit, with one atomic gate for each non-input and a real mutex for each declared one. It
 * refuses a graph that is unbounded, inconsistent or not output-persistent, or has a CSC conflict, and shows why.
 */
export function synthesizeStg(stg: SignalTransitionGraph, options: StgSynthesisOptions = {}): SynthesizedStg {
  const limit = limitOf('synthesizeStg', options, ['style', 'delay']);
  const style = checkChoice('style', options.style ?? 'complex-gate', ['complex-gate', 'generalized-c']);
  const { delay = '100ps' } = options;
  delayRangeOf(delay, 'delay');
  const graph = soundGraphOf(stg, limit);
  const arbitrate = 'If two outputs compete, declare them in mutexes.';
  requireHolds(stg.name, 'output-persistent', checkOutputPersistent(graph), arbitrate);
  const code = 'Add an internal signal that tells the two apart. addStateSignals() looks for one.';
  requireHolds(stg.name, 'completely coded (CSC)', checkCsc(graph), code);
  for (const each of stg.mutexes) requireHolds(stg.name, 'served by its mutex', checkMutex(graph, each));

  const equations = new Map<string, Equation>();
  stg.signals.forEach(({ name, kind }, index) => {
    const arbiter = stg.mutexes.find(({ grants }) => grants.includes(name));
    if (kind !== 'input') equations.set(name, arbiter ?? equationOf(graph, index, style === 'generalized-c'));
  });
  const initial = initialLevelsOf(graph);
  return {
    ...controllerOf(stg, equations, initial, delay),
    equations: Object.fromEntries([...equations].map(([name, equation]) => [name, textOfEquation(name, equation)])),
    initial,
  };
}
