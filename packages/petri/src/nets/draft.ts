import { refuseOption } from '@plesio/hdl-core';
import type { Marking, PetriNet, Place, Transition } from './net.js';

type Editable<T> = { -readonly [K in keyof T]: T[K] extends readonly string[] ? string[] : T[K] };
export type DraftTransition = Editable<Transition>;

export const implicitPlace = (from: string, to: string): string => `<${from},${to}>`;

const frozen = <T extends object>(items: Iterable<T>): readonly T[] =>
  Object.freeze(Array.from(items, (item) => Object.freeze(item)));

export function netOf(
  name: string,
  places: Iterable<Place>,
  transitions: Iterable<Transition>,
  final: readonly Marking[] = [],
): PetriNet {
  const net = { name, places: frozen(places), transitions: frozen(transitions), final: frozen(final) };
  for (const { consumes, produces, reads } of net.transitions) frozen([consumes, produces, reads]);
  return Object.freeze(net);
}

/** A net that is being built. Places and transitions share one set of names. */
export class NetDraft {
  readonly places = new Map<string, Editable<Place>>();
  readonly transitions = new Map<string, DraftTransition>();

  constructor(private readonly refuse: (message: string, hint?: string) => never = refuseOption) {}

  has(name: string): boolean {
    return this.places.has(name) || this.transitions.has(name);
  }

  /** Adds it, unless it is there. */
  place(name: string, tokens = 0): Editable<Place> {
    if (this.transitions.has(name)) this.refuse(`'${name}' names both a place and a transition.`);
    const place = this.places.get(name) ?? { name, tokens };
    this.places.set(name, place);
    return place;
  }

  /** Adds it, unless it is there. */
  transition(name: string, given: Partial<DraftTransition> = {}): DraftTransition {
    if (this.places.has(name)) this.refuse(`'${name}' names both a place and a transition.`);
    const transition = this.transitions.get(name) ?? {
      name,
      label: name,
      role: 'output',
      isHidden: given.role === 'silent',
      consumes: [],
      produces: [],
      reads: [],
      locality: 0,
      ...given,
    };
    this.transitions.set(name, transition);
    return transition;
  }

  knownPlace(name: string): Editable<Place> {
    const hint = name.startsWith('<') ? 'Such a place lies on an arc from one transition straight to the other.' : '';
    return this.places.get(name) ?? this.refuse(`There is no place '${name}'.`, hint);
  }

  knownTransition(name: string): DraftTransition {
    return this.transitions.get(name) ?? this.refuse(`There is no transition '${name}'.`);
  }

  /** An arc that is stated twice is one arc. */
  connect(from: string, to: string, weight = 1): void {
    const [source, target] = [this.transitions.get(from), this.transitions.get(to)];
    if (!source && !target)
      this.refuse(`An arc cannot join the places '${from}' and '${to}'.`, 'One of its ends must be a transition.');
    const { name } = this.place(source && target ? implicitPlace(from, to) : source ? to : from);
    for (const list of [source?.produces, target?.consumes])
      for (let count = list?.filter((each) => each === name).length ?? weight; count < weight; count++)
        list?.push(name);
  }

  finish(name: string, final: readonly Marking[] = []): PetriNet {
    return netOf(name, this.places.values(), this.transitions.values(), final);
  }
}
