import { checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { checkNames, distinct, groupBy } from '../search/collections.js';
import { explore, type StateSpace } from '../search/state-space.js';
import { spaceOfSystem, type SystemEdge, type TransitionSystem } from '../search/transition-system.js';

/** A synchronous module, seen as single operations between clock ticks: `!c=v` sends, `?c=v` receives and `τ` ticks. */
export interface MicrostepAutomaton extends TransitionSystem {
  readonly name: string;
}

export const TICK = 'τ';
const OPERATION = /^[!?][A-Za-z_]\w*(=\w+)?$/;
const MOST_TOGETHER = 10;

/** A channel with a direction, such as `?c`. */
export const variableOf = (operation: string): string => operation.split('=')[0];
export const channelOf = (operation: string): string => variableOf(operation).slice(1);
export const valueOf = (operation: string): string => operation.split('=').at(1) ?? '';
export const isReceive = (operation: string): boolean => operation.startsWith('?');
export const isOperation = (label: string): boolean => /^[!?]/.test(label);

/** Several operations on one edge stand for all their orders. */
function edgesOfLine(line: string): SystemEdge[] {
  const words = line.split(/\s+/);
  const [from, to] = [words[0], words[words.length - 1]];
  const labels = words.slice(1, -1).map((label) => (label === 'tick' ? TICK : label));
  const hint = "Write a state, its operations and the next state, as in 's0 ?a=1 !b s1' or 's1 tick s0'.";
  if (labels.length === 0 || [from, to].some(isOperation)) refuseOption(`'${line}' is no edge.`, hint);
  const odd = labels.find((label) => label !== TICK && !OPERATION.test(label));
  if (odd !== undefined) refuseOption(`'${odd}' in '${line}' is neither an operation nor a tick.`, hint);
  if (labels.length > 1 && labels.includes(TICK))
    refuseOption(`A tick carries no other label, but one does in '${line}'.`);
  if (labels.length > MOST_TOGETHER)
    refuseOption(`An edge takes up to ${MOST_TOGETHER} operations, and '${line}' has more.`);

  const all = 2 ** labels.length - 1;
  const stateAfter = (done: number): string =>
    done === 0 ? from : done === all ? to : `${from}(${labels.filter((_, bit) => done & (1 << bit)).join(' ')})`;
  return Array.from({ length: all }, (_, done) =>
    labels.flatMap((label, bit): SystemEdge[] =>
      done & (1 << bit) ? [] : [[stateAfter(done), label, stateAfter(done | (1 << bit))]],
    ),
  ).flat();
}

function checkAxioms(automaton: MicrostepAutomaton): void {
  const { states, moves } = spaceOfSystem(automaton);
  const synchronizing = [0, ...moves.flat().flatMap(({ label, target }) => (label === TICK ? [target] : []))];
  for (const state of synchronizing)
    if (!moves[state].some(({ label, target }) => label === TICK && target === state))
      refuseOption(
        `A reaction starts in ${states[state]}, so that state must be able to idle.`,
        `Add '${states[state]} tick ${states[state]}'.`,
      );

  const uses = moves.flat().filter(({ label }) => label !== TICK);
  for (const [variable, own] of groupBy(uses, ({ label }) => variableOf(label))) {
    const later = new Set(own.map(({ target }) => target));
    for (const state of later)
      for (const { label, target } of moves[state].filter((move) => move.label !== TICK)) {
        if (variableOf(label) === variable)
          refuseOption(
            `${variable} is used twice in one reaction, again in ${states[state]}.`,
            'Put a tick between the two.',
          );
        later.add(target);
      }
  }
}

/**
 * Makes an automaton from edges such as `'s0 ?a=1 s1; s1 tick s0'`. It starts in the first state named. A state in which a
 * reaction starts must tick to itself, and a reaction uses each variable at most once.
 */
export function MicrostepAutomaton(
  edges: string | readonly string[],
  options: { readonly name?: string } = {},
): MicrostepAutomaton {
  checkOptionNames('MicrostepAutomaton', options, ['name']);
  const lines = checkNames('The edges', [edges].flat()).flatMap((text) =>
    text.split(/[;\n]/).map((line) => line.trim()),
  );
  const all = distinct(lines.filter(Boolean)).flatMap(edgesOfLine);
  if (all.length === 0) refuseOption('An automaton needs at least one edge.');
  const automaton = Object.freeze({
    name: checkNames('name', [options.name ?? 'Automaton'])[0],
    initial: all[0][0],
    edges: all,
  });
  checkAxioms(automaton);
  return automaton;
}

/** A state, with the operations that led to it since some start. */
export interface Run {
  readonly state: number;
  readonly operations: readonly string[];
}

export const keyOfOperations = (operations: readonly string[]): string => operations.toSorted().join(' ');

/** The reachable part of an automaton, with its states by number. */
export class Machine {
  readonly space: StateSpace<string, string>;

  constructor(automaton: MicrostepAutomaton) {
    this.space = spaceOfSystem(automaton);
  }

  after(state: number | undefined, ...labels: readonly string[]): number | undefined {
    const step = (at: number | undefined, wanted: string): number | undefined =>
      at === undefined ? at : this.space.moves[at].find(({ label }) => label === wanted)?.target;
    return labels.reduce(step, state);
  }

  operationsAt(state: number): StateSpace<string, string>['moves'][number] {
    return this.space.moves[state].filter(({ label }) => label !== TICK);
  }

  /** The runs without a tick. Those that differ only in their order are one. */
  runsFrom(start: number, limit: number, isAllowed?: (run: Run, next: string) => boolean): StateSpace<Run, string> {
    const next = (run: Run): [string, Run][] =>
      this.operationsAt(run.state)
        .filter(({ label }) => isAllowed?.(run, label) ?? true)
        .map(({ label, target }) => [label, { state: target, operations: [...run.operations, label] }]);
    const keyOf = ({ state, operations }: Run): string => `${state} ${keyOfOperations(operations)}`;
    return explore<Run, string>({ initial: { state: start, operations: [] }, keyOf, next }, limit);
  }

  /** Those of the runs that a tick can end. */
  reactionsAmong(runs: readonly Run[]): Run[] {
    return runs.filter(({ state }) => this.after(state, TICK) !== undefined);
  }
}
