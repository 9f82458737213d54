import { fail, grouped } from '@plesio/hdl-core/internal';
import { NetDraft } from '../nets/draft.js';
import type { PetriNet, Transition } from '../nets/net.js';
import { groupBy } from '../search/collections.js';
import type { Product, Sum } from '../stg/controller.js';
import { edgeOf, labelOfEdge } from '../stg/stg.js';

/** One bit that changes by itself, some time after its condition has become true. */
export interface CircuitWire {
  readonly name: string;
  readonly initial: boolean;
  /** Sums of products. Neither tests the wire itself. */
  readonly rises: Sum;
  readonly falls: Sum;
  /** An input is driven by the environment. The grant of a mutex makes no glitch if it is called off. */
  readonly kind: 'gate' | 'grant' | 'input';
  /** For the state of a flip-flop: it takes a level as part of an edge such as `clock+`. */
  readonly takes?: { readonly at: string; readonly high: Sum; readonly low: Sum };
}

/** A circuit as a net, with two places for each wire: `a=0` and `a=1`. Each label is an edge of a wire. */
export interface CircuitNet extends PetriNet {
  readonly wires: readonly CircuitWire[];
  /** The graph that closes it, if one does. */
  readonly environment?: PetriNet;
  /** The wires whose edges that graph must allow. */
  readonly specified: readonly string[];
  /** The input pins that the environment does not drive, and that keep one level. */
  readonly tied: readonly string[];
}

/** A net whose labels are edges of `signals`. It has no dummy. */
export interface Surroundings {
  readonly net: PetriNet;
  readonly signals: readonly string[];
}

export const placeOfLevel = (wire: string, level: boolean): string => `${wire}=${Number(level)}`;
export const ENVIRONMENT = 'environment ';

/** The levels that a transition needs, and the wires among those that it changes. */
interface Way {
  readonly needs: ReadonlyMap<string, boolean>;
  readonly changes: readonly string[];
}

const MOST_WAYS = 20_000;

function narrowed(ways: readonly Way[], sum: Sum, changes: readonly string[] = []): Way[] {
  const fits = (needs: Way['needs'], product: Product): boolean =>
    product.every(([wire, level]) => (needs.get(wire) ?? level) === level);
  return ways.flatMap((way) =>
    sum
      .filter((product) => fits(way.needs, product))
      .map((product) => ({ needs: new Map([...way.needs, ...product]), changes: [...way.changes, ...changes] })),
  );
}

/** A flip-flop splits each way of its clock's edge by its old and its new level. */
function withSample(ways: readonly Way[], { name, takes }: CircuitWire): Way[] {
  const split = [false, true].flatMap((old) => {
    const from = narrowed(ways, [[[name, old]]]);
    return [
      ...narrowed(from, takes?.high ?? [], old ? [] : [name]),
      ...narrowed(from, takes?.low ?? [], old ? [name] : []),
    ];
  });
  if (split.length <= MOST_WAYS) return split;
  return fail('limit', `The flip-flops on ${takes?.at ?? ''} need more than ${grouped(MOST_WAYS)} transitions.`);
}

export function netOfWires(
  name: string,
  wires: readonly CircuitWire[],
  tied: readonly string[] = [],
  surroundings?: Surroundings,
): CircuitNet {
  const draft = new NetDraft();
  for (const wire of wires)
    for (const level of [false, true]) draft.place(placeOfLevel(wire.name, level), Number(level === wire.initial));
  for (const place of surroundings?.net.places ?? []) draft.place(ENVIRONMENT + place.name, place.tokens);
  const samplers = groupBy(wires, ({ takes }) => takes?.at);
  const partners = groupBy(surroundings?.net.transitions ?? [], (each) => edgeOf(each)?.signal);
  const specified = surroundings?.signals ?? [];

  for (const wire of wires)
    for (const level of [true, false]) {
      const label = labelOfEdge(wire.name, level);
      const own = narrowed(
        [{ needs: new Map([[wire.name, !level]]), changes: [wire.name] }],
        level ? wire.rises : wire.falls,
      );
      const ways = (samplers.get(label) ?? []).reduce(withSample, own);
      const allowing: (Transition | undefined)[] = specified.includes(wire.name)
        ? (partners.get(wire.name) ?? []).filter((each) => (edgeOf(each)?.level ?? level) === level)
        : [undefined];
      const pairs = ways.flatMap((way) => allowing.map((partner) => ({ ...way, partner })));
      pairs.forEach(({ needs, changes, partner }, index) => {
        const theirs = (list: 'consumes' | 'produces' | 'reads'): string[] =>
          partner?.[list].map((place) => ENVIRONMENT + place) ?? [];
        const tested = [...needs].filter(([each]) => !changes.includes(each));
        draft.transition(index > 0 ? `${label}/${index}` : label, {
          label,
          role: wire.kind === 'input' ? 'input' : 'output',
          consumes: [...changes.map((each) => placeOfLevel(each, needs.get(each) === true)), ...theirs('consumes')],
          produces: [...changes.map((each) => placeOfLevel(each, needs.get(each) !== true)), ...theirs('produces')],
          reads: [...tested.map(([each, needed]) => placeOfLevel(each, needed)), ...theirs('reads')],
        });
      });
    }
  return Object.freeze({ ...draft.finish(name), wires, environment: surroundings?.net, specified, tied });
}
