// Potop-Butucaru and Caillaud's criteria, as Dasgupta states them in "Formal Design and Synthesis of GALS Architectures".
import { distinct, groupBy, pairsOf } from '../search/collections.js';
import { explore } from '../search/state-space.js';
import { failure, HOLDS, limitOf, type SearchOptions, unknownAfter, type Verdict } from '../search/verdict.js';
import { Machine, type MicrostepAutomaton, type Run, TICK, variableOf } from './automaton.js';
import { areTracesCompatible, isTracePrefix } from './traces.js';

/** A verdict that says which criterion fails in which state. */
export interface EndochronyVerdict extends Verdict {
  readonly criterion?: 'determinism' | 'independence' | 'clock' | 'choice';
  readonly state?: string;
}

const textOf = (...labels: readonly string[]): string => labels.join(' ');

/** Each method gives what is wrong in one state. The later ones rely on the earlier, since they try one order of a run. */
class Criteria {
  isComplete: boolean;
  private readonly runs = new Map<number, readonly Run[]>();
  private work = 0;

  constructor(
    private readonly machine: Machine,
    private readonly limit: number,
  ) {
    this.isComplete = machine.space.isComplete;
  }

  determinism(state: number): string | undefined {
    for (const [label, moves] of groupBy(this.machine.space.moves[state], (move) => move.label))
      if (distinct(moves.map(({ target }) => target)).length > 1) return `${label} leads to two states`;
    return undefined;
  }

  independence(state: number): string | undefined {
    const { machine } = this;
    for (const [first, second] of pairsOf(machine.operationsAt(state).map(({ label }) => label))) {
      const end = machine.after(state, first, second);
      if (
        variableOf(first) !== variableOf(second) &&
        (end === undefined || end !== machine.after(state, second, first))
      )
        return `${first} and ${second} are both enabled, but do not reach one state in both orders`;
    }
    return undefined;
  }

  clock(state: number): string | undefined {
    const later = this.machine.after(state, TICK);
    return later === undefined
      ? undefined
      : ((later === state ? undefined : this.tickHarm(state, later)) ?? this.merging(state));
  }

  choice(state: number): string | undefined {
    const offers = this.runsFrom(state).flatMap((run) =>
      this.machine.operationsAt(run.state).map(({ label }) => ({ run, label })),
    );
    for (const own of groupBy(offers, ({ label }) => variableOf(label)).values())
      for (const run of distinct(own.map((offer) => offer.run))) {
        const missing = own.find(
          (other) =>
            this.machine.after(run.state, other.label) === undefined &&
            areTracesCompatible(run.operations, other.run.operations),
        );
        if (missing)
          return `${textOf(...missing.run.operations, missing.label)} runs, but ${textOf(...run.operations, missing.label)} does not, though another value does`;
      }
    return undefined;
  }

  /** A tick first must neither take away nor add what can be done. */
  private tickHarm(state: number, later: number): string | undefined {
    const { machine } = this;
    const pairs = explore<readonly [number, number], string>(
      {
        initial: [state, later],
        keyOf: (pair) => pair.join(),
        next: ([now, then]) =>
          machine.operationsAt(now).flatMap(({ label, target }) => {
            const other = machine.after(then, label);
            return other === undefined ? [] : [[label, [target, other]] as const];
          }),
      },
      Infinity,
    );
    for (const [index, [now, then]] of pairs.states.entries()) {
      const path = pairs.pathTo(index);
      const lost = machine.operationsAt(now).find(({ label }) => machine.after(then, label) === undefined);
      if (lost) return `${textOf(...path, lost.label)} runs, but not after a tick`;
      const end = machine.after(now, TICK);
      if (end !== undefined && end !== machine.after(then, TICK))
        return `${textOf(...path, TICK)} ends elsewhere after a tick`;
      const [own, theirs] = [now, then].map((at) => machine.reactionsAmong(this.runsFrom(at)));
      const added = theirs.find((run) => !own.some(({ operations }) => isTracePrefix(operations, run.operations)));
      if (added && this.isComplete)
        return `${textOf(...path, ...added.operations, TICK)} runs after a tick, but no part of it before`;
    }
    return undefined;
  }

  /** Two reactions that do not contradict each other must also run as one. */
  private merging(state: number): string | undefined {
    const reactions = this.machine.reactionsAmong(this.runsFrom(state));
    for (const first of reactions)
      for (const second of reactions) {
        const rest = second.operations.filter((label) => !first.operations.includes(label));
        if (
          this.machine.after(first.state, ...rest, TICK) === undefined &&
          areTracesCompatible(first.operations, second.operations)
        )
          return `${textOf(...first.operations, TICK)} and ${textOf(...second.operations, TICK)} run, but not as one reaction`;
      }
    return undefined;
  }

  private runsFrom(state: number): readonly Run[] {
    const known = this.runs.get(state);
    if (known) return known;
    const { states, isComplete } = this.machine.runsFrom(state, Math.max(1, this.limit - this.work));
    this.work += states.length;
    this.isComplete &&= isComplete;
    this.runs.set(state, states);
    return states;
  }
}

/**
 * Whether what a module does is independent of the order in which its inputs arrive. Such modules keep their behaviour
 * when FIFOs replace their common clock, if their synchronous composition never blocks.
 */
export function checkWeakEndochrony(automaton: MicrostepAutomaton, options: SearchOptions = {}): EndochronyVerdict {
  const limit = limitOf('checkWeakEndochrony', options);
  const machine = new Machine(automaton);
  if (!machine.space.isComplete) return unknownAfter(machine.space.states.length);
  const criteria = new Criteria(machine, limit);
  for (const criterion of ['determinism', 'independence', 'clock', 'choice'] as const)
    for (const [index, state] of machine.space.states.entries()) {
      const fault = criteria[criterion](index);
      if (fault !== undefined)
        return { ...failure(`In ${state}, ${fault}.`, machine.space.pathTo(index)), criterion, state };
    }
  return criteria.isComplete ? HOLDS : unknownAfter(limit);
}
