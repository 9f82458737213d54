import { checkInteger } from '@plesio/hdl-core';
import { groupBy } from '../search/collections.js';
import { type Behaviour, explore, gather, type StateSpace, targetsOf } from '../search/state-space.js';
import { failure, HOLDS, limitOf, type SearchOptions, unknownAfter, type Verdict } from '../search/verdict.js';
import { isOperation, type MicrostepAutomaton, variableOf } from './automaton.js';
import { depthOf, type Joint, Network } from './composition.js';

/** A state, with all the operations so far. They are sorted by variable, so equivalent traces have one history. */
interface Traced {
  readonly joint: Joint;
  readonly history: readonly string[];
}

/** How many more words a trace may get on each variable when it is extended. */
const SLACK = 2;

const extended = (history: readonly string[], label: string): readonly string[] =>
  isOperation(label)
    ? history.toSpliced(history.findLastIndex((each) => variableOf(each) <= variableOf(label)) + 1, 0, label)
    : history;

const lengthOf = (history: readonly string[]): number =>
  Math.max(0, ...Array.from(groupBy(history, variableOf).values(), ({ length }) => length));

function traced(
  { initial, keyOf, next }: Behaviour<Joint, string>,
  record: (history: readonly string[], label: string) => readonly string[] | undefined,
  limit: number,
): StateSpace<Traced, string> {
  const follow = ({ joint, history }: Traced): [string, Traced][] =>
    (next(joint) ?? []).flatMap(([label, after]): [string, Traced][] => {
      const longer = record(history, label);
      return longer ? [[label, { joint: after, history: longer }]] : [];
    });
  const key = ({ joint, history }: Traced): string => `${keyOf(joint)} ${history.join(' ')}`;
  return explore<Traced, string>({ initial: { joint: initial, history: [] }, keyOf: key, next: follow }, limit);
}

/** Whether no synchronous trace, however long, starts with this history on every variable. */
function isUncovered(synchronous: Behaviour<Joint, string>, wanted: readonly string[], limit: number): boolean {
  const projections = groupBy(wanted, variableOf);
  const record = (history: readonly string[], label: string): readonly string[] | undefined => {
    const variable = variableOf(label);
    const due = projections.get(variable)?.at(history.filter((each) => variableOf(each) === variable).length);
    return due === undefined ? history : due === label ? extended(history, label) : undefined;
  };
  const { states, isComplete } = traced(synchronous, record, limit);
  return isComplete && states.every(({ history }) => history.length < wanted.length);
}

/**
 * Whether modules behave over FIFOs as they do on one clock: each asynchronous trace with up to `words` words on a
 * variable, by default 3, can be extended to one that is equivalent to a synchronous trace.
 */
export function checkDeployment(
  automata: readonly MicrostepAutomaton[],
  options: SearchOptions & { readonly depth?: number; readonly words?: number } = {},
): Verdict {
  const limit = limitOf('checkDeployment', options, ['depth', 'words']);
  const words = checkInteger('words', options.words ?? 3, { min: 1 });
  const network = new Network(automata);
  const [synchronous, asynchronous] = [network.behaviour(), network.behaviour(depthOf(options))];
  const record = (history: readonly string[], label: string): readonly string[] | undefined => {
    const longer = extended(history, label);
    return lengthOf(longer) <= words + SLACK ? longer : undefined;
  };
  const [original, deployed] = [synchronous, asynchronous].map((behaviour) => traced(behaviour, record, limit));
  if (!original.isComplete || !deployed.isComplete) return unknownAfter(limit);

  const known = new Set(original.states.map(({ history }) => history.join(' ')));
  const { states, moves } = deployed;
  const reaches = (isGoal: (state: number) => boolean): boolean[] =>
    gather(
      states.length,
      (state) => targetsOf(deployed, state),
      isGoal,
      (parts) => parts.includes(true),
    );
  const isExtensible = reaches((state) => known.has(states[state].history.join(' ')));
  const isCutShort = reaches((state) => moves[state].length < (asynchronous.next(states[state].joint)?.length ?? 0));
  let verdict = HOLDS;
  for (const [state, { history }] of states.entries()) {
    if (isExtensible[state] || lengthOf(history) > words) continue;
    if (!isCutShort[state] || isUncovered(synchronous, history, limit))
      return failure('Nothing that follows this trace is equivalent to a synchronous trace.', deployed.pathTo(state));
    verdict = { result: 'unknown', reason: `A trace has no synchronous equivalent within ${SLACK} more words.` };
  }
  return verdict;
}
