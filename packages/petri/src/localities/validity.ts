import { checkBound } from '../nets/checks.js';
import type { PetriNet, Transition } from '../nets/net.js';
import { stepsAt } from '../nets/steps.js';
import { type MarkingSpace, type Packed, TokenGame } from '../nets/token-game.js';
import { explore } from '../search/state-space.js';
import { failure, HOLDS, limitOf, type SearchOptions, unknownAfter, type Verdict } from '../search/verdict.js';

type Run = readonly Transition[];

const changedBy = ({ consumes, produces }: Transition): string[] => [...consumes, ...produces];
const disturbs = (first: Transition, second: Transition): boolean =>
  changedBy(first).some((place) => changedBy(second).includes(place) || second.reads.includes(place));
const areDependent = (a: Transition, b: Transition): boolean => disturbs(a, b) || disturbs(b, a);

/**
 * A maximal step only does harm if it takes a token that the run wants for something else, which cannot be in that step.
 * So there is none if the rivals of an enabled non-input are in its locality, and never become enabled later than it.
 */
function isFreeOfConfusion(game: TokenGame, { moves }: MarkingSpace): boolean {
  return moves.every((own) =>
    own.every(({ label: eager }) => {
      if (eager.role === 'input') return true;
      const rivals = eager.consumes.flatMap((place) => game.usersOf(place)).filter((each) => each !== eager);
      const isFair = (rival: Transition): boolean =>
        rival.reads.length + eager.reads.length === 0 && rival.role !== 'input' && rival.locality === eager.locality;
      const wakesRival = ({ label, target }: (typeof own)[number]): boolean =>
        !label.consumes.some((place) => eager.consumes.includes(place)) &&
        moves[target].some((next) => rivals.includes(next.label) && !own.some((now) => now.label === next.label));
      return rivals.length === 0 || (rivals.every(isFair) && !own.some(wakesRival));
    }),
  );
}

/** Searches for a Max-O run that has all the events of an ordinary run, in their causal order. */
function followRun(
  game: TokenGame,
  run: Run,
  limit: number,
): { isCovered: boolean; isComplete: boolean; states: number } {
  const isReady = (left: readonly number[], at: number): boolean =>
    left.every((earlier) => earlier >= at || !areDependent(run[earlier], run[at]));
  const remainderAfter = (left: readonly number[], members: Run): number[] | undefined => {
    const done = left.filter((at) => members.includes(run[at]) && isReady(left, at));
    const rest = left.filter((at) => !done.includes(at));
    const extras = members.filter((member) => !done.some((at) => run[at] === member));
    return extras.some((extra) => rest.some((at) => disturbs(extra, run[at]))) ? undefined : rest;
  };
  const search = { isCovered: run.length === 0 };
  const { states, isComplete } = explore<{ marking: Packed; left: readonly number[] }, undefined>(
    {
      initial: { marking: game.initial, left: [...run.keys()] },
      keyOf: ({ marking, left }) => marking + left.join(),
      next: ({ marking, left }) => {
        const steps = search.isCovered ? undefined : stepsAt(game, marking, 'max-o');
        return steps?.flatMap(({ members }) => {
          const [rest, after] = [remainderAfter(left, members), game.fire(marking, members)];
          search.isCovered ||= rest?.length === 0;
          return rest && after !== undefined ? [[undefined, { marking: after, left: rest }] as const] : [];
        });
      },
    },
    limit,
  );
  return { ...search, isComplete, states: states.length };
}

/** Runs that differ only in the order of independent events have the same layers. */
function layersOf(run: Run): string {
  const layers: number[] = [];
  for (const event of run) layers.push(1 + Math.max(0, ...layers.filter((_, at) => areDependent(run[at], event))));
  return JSON.stringify(run.map(({ name }, at) => `${layers[at]} ${name}`).sort());
}

/** Each further event makes every comparison of runs dearer, and a cyclic net has no last one. */
const LONGEST_RUN = 100;

/**
 * Whether Max-O semantics loses nothing of a safe net: each ordinary run, as a partial order, is the start of a Max-O run.
 * A cyclic net in which a choice depends on timing has endless runs to try, so it either fails or stays unknown.
 */
export function checkMaxOValidity(net: PetriNet, options: SearchOptions = {}): Verdict {
  const game = TokenGame.of(net);
  const limit = limitOf('checkMaxOValidity', options);
  const space = game.explore(limit);
  const safe = checkBound(game, space, () => 1);
  if (safe.result !== 'holds')
    return safe.result === 'unknown' ? safe : { result: 'unknown', reason: 'The net is not safe.' };
  if (isFreeOfConfusion(game, space)) return HOLDS;

  const queue = [{ state: 0, run: new Array<Transition>() }];
  const seen = new Set<string>();
  let visited = 0;
  for (const { state, run } of queue) {
    if (visited >= limit || run.length > LONGEST_RUN) return unknownAfter(visited);
    const { isCovered, isComplete, states } = followRun(game, run, limit - visited);
    visited += states;
    if (!isCovered && !isComplete) return unknownAfter(visited);
    const sequence = run.map(({ name }) => name);
    if (!isCovered)
      return failure(`Under Max-O semantics, no run has ${sequence[run.length - 1]} after these events.`, sequence);
    for (const { label, target } of space.moves[state]) {
      const [longer, known] = [[...run, label], seen.size];
      if (seen.add(layersOf(longer)).size > known) queue.push({ state: target, run: longer });
    }
  }
  return HOLDS;
}
