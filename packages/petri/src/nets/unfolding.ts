// Esparza, Römer and Vogler, "An Improvement of McMillan's Unfolding Algorithm".
import { refuseOption } from '@plesio/hdl-core';
import { distinct, groupBy } from '../search/collections.js';
import { describeSequence, limitOf, type SearchOptions } from '../search/verdict.js';
import { NetDraft } from './draft.js';
import type { Marking, PetriNet, Transition } from './net.js';
import { TokenGame } from './token-game.js';

/** The first runs of a net, laid out with no cycle and no merge. It shows every marking that the net can reach. */
export interface UnfoldingPrefix {
  /** Its places are the conditions `c0`, `c1`, … and its transitions the events `e0`, `e1`, … */
  readonly net: PetriNet;
  /** For each condition and event, the place or transition that it is an occurrence of. */
  readonly origins: Readonly<Record<string, string>>;
  readonly conditions: number;
  /** With the cut-offs. */
  readonly events: number;
  /** The events that lead to a marking which an earlier one has reached. Nothing follows them. */
  readonly cutOffs: readonly string[];
  /** False if the limit on events was reached. */
  readonly isComplete: boolean;
}

interface Condition {
  readonly name: string;
  readonly place: string;
  readonly producer?: Occurrence;
  readonly concurrent: Set<Condition>;
}

interface Occurrence {
  readonly transition: Transition;
  readonly inputs: readonly Condition[];
  readonly layer: number;
  /** The events that it needs, by layer. */
  readonly causes: readonly Occurrence[];
  /** Its place in a total order: by size, then by the counts of transitions, then layer by layer. */
  readonly rank: readonly number[];
}

const inputsOf = ({ consumes, reads }: Transition): string[] => [...consumes, ...distinct(reads)];
const outputsOf = ({ produces, reads }: Transition): string[] => [...produces, ...distinct(reads)];

function compare(first: readonly number[], second: readonly number[]): number {
  const at = first.findIndex((value, index) => value !== second[index]);
  return at < 0 ? 0 : first[at] - second[at];
}

class Unfolder {
  readonly draft = new NetDraft();
  readonly origins: Record<string, string> = {};
  readonly cutOffs: string[] = [];
  /** The possible events, the least last. */
  readonly queue: Occurrence[] = [];
  private readonly reached: Set<string>;
  private readonly numbers: ReadonlyMap<Transition, number>;

  constructor(private readonly game: TokenGame) {
    const { places, transitions } = game.net;
    this.reached = new Set([game.initial]);
    this.numbers = new Map(transitions.map((each, index) => [each, index]));
    const marked = places.flatMap(({ name, tokens }) => new Array<string>(Math.min(tokens, 2)).fill(name));
    this.checkSafe(marked, []);
    for (const source of transitions.filter((each) => inputsOf(each).length === 0)) {
      this.checkSafe([...source.produces, ...source.produces], [source, source]);
      this.offer(source, []);
    }
    const conditions = marked.map((place) => this.addCondition(place));
    this.extend(conditions, []);
  }

  add(event: Occurrence): void {
    const { transition, inputs, causes } = event;
    const concurrent = [...(inputs.at(0)?.concurrent ?? [])].filter((other) =>
      inputs.every((input) => input.concurrent.has(other)),
    );
    const run = [...causes, event].map((each) => each.transition);
    const rival = concurrent.find(({ place }) => transition.produces.includes(place));
    const before = rival?.producer ? [...rival.producer.causes, rival.producer] : [];
    const places = [...outputsOf(transition), ...(rival ? [rival.place] : [])];
    this.checkSafe(
      places,
      distinct([...before, ...causes, event]).map((each) => each.transition),
    );

    const outputs = outputsOf(transition).map((place) => this.addCondition(place, event));
    const name = `e${this.draft.transitions.size}`;
    const { label, role, isHidden } = transition;
    const [consumes, produces] = [inputs, outputs].map((list) => list.map((condition) => condition.name));
    this.draft.transition(name, { label, role, isHidden, consumes, produces });
    this.origins[name] = transition.name;

    const marking = this.game.fire(this.game.initial, run) ?? '';
    if (this.reached.has(marking)) return void this.cutOffs.push(name);
    this.reached.add(marking);
    this.extend(outputs, concurrent);
  }

  private checkSafe(places: readonly string[], run: readonly Transition[]): void {
    const twice = places.find((place, index) => places.indexOf(place) < index);
    if (twice === undefined) return;
    const when = describeSequence(run.map(({ name }) => name));
    refuseOption(`Only a safe net can be unfolded, and ${twice} holds two tokens ${when}.`);
  }

  private addCondition(place: string, producer?: Occurrence): Condition {
    const { name } = this.draft.place(`c${this.draft.places.size}`, producer ? 0 : 1);
    this.origins[name] = place;
    return { name, place, producer, concurrent: new Set() };
  }

  /** Offers every event that takes at least one of the fresh conditions. */
  private extend(fresh: readonly Condition[], concurrent: readonly Condition[]): void {
    for (const condition of fresh)
      for (const other of [...fresh, ...concurrent].filter((each) => each !== condition)) {
        condition.concurrent.add(other);
        other.concurrent.add(condition);
      }
    const byPlace = groupBy([...fresh, ...concurrent], ({ place }) => place);
    for (const transition of distinct(fresh.flatMap(({ place }) => this.game.usersOf(place)))) {
      let choices: Condition[][] = [[]];
      for (const place of inputsOf(transition))
        choices = choices.flatMap((chosen) =>
          (byPlace.get(place) ?? [])
            .filter((candidate) => chosen.every((each) => each.concurrent.has(candidate)))
            .map((candidate) => [...chosen, candidate]),
        );
      for (const inputs of choices) this.offer(transition, inputs);
    }
  }

  private offer(transition: Transition, inputs: readonly Condition[]): void {
    const producers = inputs.flatMap(({ producer }) => producer ?? []);
    const causes = distinct(producers.flatMap((each) => [...each.causes, each])).sort((a, b) => a.layer - b.layer);
    const layer = 1 + (causes.at(-1)?.layer ?? 0);
    const all = [...causes, { transition, layer }];
    const sorted = (events: typeof all): number[] =>
      events.map((each) => this.numbers.get(each.transition) ?? 0).sort((a, b) => a - b);
    // A layer ends with a number above every transition's, so that its list compares as its counts do.
    const layers = [...groupBy(all, (each) => each.layer).values()].flatMap((own) => [...sorted(own), Infinity]);
    const rank = [all.length, ...sorted(all), ...layers];

    let [low, high] = [0, this.queue.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compare(this.queue[middle].rank, rank) > 0) low = middle + 1;
      else high = middle;
    }
    this.queue.splice(low, 0, { transition, inputs, layer, causes, rank });
  }
}

/**
 * The finite complete prefix of a safe net's unfolding. Concurrency makes it no larger, so it is often far smaller than the
 * reachability graph. A read arc counts as taking the token and putting it back. The limit is by default 5,000 events.
 */
export function unfoldPrefix(net: PetriNet, options: SearchOptions = {}): UnfoldingPrefix {
  const limit = limitOf('unfoldPrefix', options, [], 5000);
  const unfolder = new Unfolder(TokenGame.of(net));
  const { draft, queue, origins, cutOffs } = unfolder;
  for (let event; draft.transitions.size < limit && (event = queue.pop());) unfolder.add(event);
  return {
    net: draft.finish(`${net.name}_prefix`),
    origins,
    conditions: draft.places.size,
    events: draft.transitions.size,
    cutOffs,
    isComplete: queue.length === 0,
  };
}

/** The markings of the original net that a prefix shows without its cut-offs. */
export function markingsOfPrefix(
  prefix: UnfoldingPrefix,
  options: SearchOptions = {},
): { readonly markings: readonly Marking[]; readonly isComplete: boolean } {
  const cutOffs = new Set(prefix.cutOffs);
  const game = TokenGame.of({
    ...prefix.net,
    transitions: prefix.net.transitions.filter(({ name }) => !cutOffs.has(name)),
  });
  const { states, isComplete } = game.explore(limitOf('markingsOfPrefix', options));
  const cuts = states.map((cut) =>
    Object.keys(game.unpack(cut))
      .map((condition) => prefix.origins[condition])
      .sort(),
  );
  const markings = [...groupBy(cuts, (places) => JSON.stringify(places)).values()].map(([places]) =>
    Object.fromEntries(places.map((place) => [place, 1])),
  );
  return { markings, isComplete: isComplete && prefix.isComplete };
}
