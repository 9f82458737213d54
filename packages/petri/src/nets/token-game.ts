import { refuseOption } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';
import { distinct, groupBy } from '../search/collections.js';
import { explore, type StateSpace } from '../search/state-space.js';
import { type Marking, MOST_TOKENS, type PetriNet, type Tokens, tokensOf, type Transition } from './net.js';

/** A marking as text with one character for each place, which is small and serves as its own key. */
export type Packed = string;
export type MarkingSpace = StateSpace<Packed, Transition>;
type Counts = readonly (readonly [place: number, count: number])[];

interface Arcs {
  readonly needs: Counts;
  readonly changes: Counts;
}

const CHUNK = 8192;

function packed(counts: readonly number[]): Packed {
  if (counts.length <= CHUNK) return String.fromCharCode(...counts);
  let text = '';
  for (let at = 0; at < counts.length; at += CHUNK) text += String.fromCharCode(...counts.slice(at, at + CHUNK));
  return text;
}

const games = new WeakMap<PetriNet, TokenGame>();

/** The firing rule of one net, and its arcs by place. */
export class TokenGame {
  readonly initial: Packed;
  private readonly placeIndex: ReadonlyMap<string, number>;
  private readonly arcs: ReadonlyMap<Transition, Arcs>;
  private readonly byName: ReadonlyMap<string, Transition>;
  private readonly neighbours: Record<'consumes' | 'produces' | 'reads', ReadonlyMap<string, Transition[]>>;

  static of(net: PetriNet): TokenGame {
    const { places, transitions } = Object(net) as Partial<PetriNet>;
    if (!Array.isArray(places) || !Array.isArray(transitions))
      refuseOption(`Expected a net, but got ${describeValue(net)}.`, 'Make one with PetriNet().');
    const game = games.get(net) ?? new TokenGame(net);
    games.set(net, game);
    return game;
  }

  private constructor(readonly net: PetriNet) {
    this.placeIndex = new Map(net.places.map(({ name }, index) => [name, index]));
    this.byName = new Map(net.transitions.map((each) => [each.name, each]));
    this.initial = packed(net.places.map(({ tokens }) => tokens));
    this.arcs = new Map(
      net.transitions.map((each) => {
        const needs = this.counted([...each.consumes, ...distinct(each.reads)]);
        return [each, { needs, changes: [...this.counted(each.consumes, -1), ...this.counted(each.produces)] }];
      }),
    );
    const by = (list: 'consumes' | 'produces' | 'reads'): Map<string, Transition[]> => {
      const found = new Map(net.places.map(({ name }): [string, Transition[]] => [name, []]));
      for (const each of net.transitions) for (const place of distinct(each[list])) found.get(place)?.push(each);
      return found;
    };
    this.neighbours = { consumes: by('consumes'), produces: by('produces'), reads: by('reads') };
  }

  private counted(places: readonly string[], sign = 1): Counts {
    return Array.from(
      groupBy(places, (name) => this.indexOf(name)),
      ([place, all]) => [place, sign * all.length],
    );
  }

  indexOf(place: string): number {
    return this.placeIndex.get(place) ?? refuseOption(`${this.net.name} has no place ${describeValue(place)}.`);
  }

  transition(name: string): Transition {
    return this.byName.get(name) ?? refuseOption(`${this.net.name} has no transition ${describeValue(name)}.`);
  }

  has(name: string): boolean {
    return this.byName.has(name) || this.placeIndex.has(name);
  }

  producersOf(place: string): readonly Transition[] {
    return this.neighbours.produces.get(place) ?? [];
  }

  consumersOf(place: string): readonly Transition[] {
    return this.neighbours.consumes.get(place) ?? [];
  }

  /** Its consumers and its readers. */
  usersOf(place: string): readonly Transition[] {
    return distinct([...this.consumersOf(place), ...(this.neighbours.reads.get(place) ?? [])]);
  }

  pack(tokens: Tokens): Packed {
    const counts = this.net.places.map(() => 0);
    for (const [place, count] of tokensOf('marking', tokens)) counts[this.indexOf(place)] = count;
    return packed(counts);
  }

  unpack(marking: Packed): Marking {
    const counts = this.net.places.map(({ name }, index) => [name, marking.charCodeAt(index)] as const);
    return Object.fromEntries(counts.filter(([, count]) => count > 0));
  }

  describe(marking: Packed): string {
    const entries = Object.entries(this.unpack(marking));
    return `{${entries.map(([name, count]) => (count > 1 ? `${name}=${count}` : name)).join(' ')}}`;
  }

  enabledAt(marking: Packed): Transition[] {
    const enabled: Transition[] = [];
    for (const [transition, { needs }] of this.arcs) {
      let met = 0;
      while (met < needs.length && marking.charCodeAt(needs[met][0]) >= needs[met][1]) met++;
      if (met === needs.length) enabled.push(transition);
    }
    return enabled;
  }

  /** Whether the transitions can fire together. Any number of them can read one token that none takes. */
  allows(marking: Packed, step: readonly Transition[]): boolean {
    const needed = [...step.flatMap(({ consumes }) => consumes), ...distinct(step.flatMap(({ reads }) => reads))];
    return this.counted(needed).every(([place, count]) => marking.charCodeAt(place) >= count);
  }

  /** Nothing, if a place overflows. */
  fire(marking: Packed, step: readonly Transition[]): Packed | undefined {
    const counts = new Array<number>(marking.length);
    for (let place = 0; place < marking.length; place++) counts[place] = marking.charCodeAt(place);
    for (const transition of step)
      for (const [place, change] of this.arcs.get(transition)?.changes ?? [])
        if ((counts[place] += change) > MOST_TOKENS) return undefined;
    return packed(counts);
  }

  /** Each move with the marking that it leads to. */
  follow<L>(
    marking: Packed,
    moves: readonly L[],
    stepOf: (move: L) => readonly Transition[],
  ): [L, Packed][] | undefined {
    const successors: [L, Packed][] = [];
    for (const move of moves) {
      const after = this.fire(marking, stepOf(move));
      if (after === undefined) return undefined;
      successors.push([move, after]);
    }
    return successors;
  }

  successorsOf(marking: Packed): [Transition, Packed][] | undefined {
    return this.follow(marking, this.enabledAt(marking), (transition) => [transition]);
  }

  explore(limit: number): MarkingSpace {
    return explore({ initial: this.initial, keyOf: (marking) => marking, next: (at) => this.successorsOf(at) }, limit);
  }
}

/** Transitions with one label and one effect count once. */
export const countEdges = ({ moves }: StateSpace<unknown, Transition>): number =>
  moves.reduce((sum, own) => sum + new Set(own.map(({ label, target }) => `${target} ${label.label}`)).size, 0);
