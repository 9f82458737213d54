import { refuseOption } from '@plesio/hdl-core';
import { type SearchSize, sizeOf } from '../nets/checks.js';
import type { Marking, PetriNet, Transition } from '../nets/net.js';
import { type MarkingSpace, type Packed, TokenGame } from '../nets/token-game.js';
import { checkNames, distinct } from '../search/collections.js';
import { checkStates, explore } from '../search/state-space.js';
import { limitOf, type SearchOptions, type Verdict } from '../search/verdict.js';
import type { Sum } from '../stg/controller.js';
import { edgeOfLabel, labelOfEdge } from '../stg/stg.js';
import { type CircuitNet, ENVIRONMENT, placeOfLevel } from './wires.js';

/** What `checkCircuit` finds. Each verdict is for all delays. */
export interface CircuitReport extends SearchSize {
  /** No change that a gate is about to make is called off. */
  readonly glitchFree: Verdict;
  /** The circuit makes no edge that the environment's graph does not allow. */
  readonly conforms: Verdict;
  /** The data of a flip-flop cannot change while its clock's edge is due. */
  readonly samplesSafely: Verdict;
  /** Something can always change, unless the environment's graph has come to its end. */
  readonly deadlockFree: Verdict;
}

/** The edges that the environment's graph has enabled. */
function awaitedBy(environment: PetriNet, marking: Marking): string[] {
  const game = TokenGame.of(environment);
  const tokens = new Map(Object.entries(marking));
  const own = environment.places.map(({ name }) => [name, tokens.get(ENVIRONMENT + name) ?? 0] as const);
  return distinct(game.enabledAt(game.pack(Object.fromEntries(own))).map(({ label }) => label));
}

type Test = (marking: Packed) => boolean;

function exploreWith(net: CircuitNet, quick: readonly string[], limit: number): MarkingSpace {
  const game = TokenGame.of(net);
  const names = net.wires.map(({ name }) => name);
  const stray = quick.find((name) => !names.includes(name));
  if (stray !== undefined) refuseOption(`${net.name} has no wire '${stray}'.`, `Its wires are ${names.join(', ')}.`);
  const next = (marking: Packed): [Transition, Packed][] | undefined => {
    const all = game.successorsOf(marking);
    const first = all?.filter(([{ label }]) => quick.includes(edgeOfLabel(label).signal)) ?? [];
    return first.length > 0 ? first : all;
  };
  return quick.length > 0
    ? explore({ initial: game.initial, keyOf: (marking) => marking, next }, limit)
    : game.explore(limit);
}

/** Tries every order in which the wires of a circuit can change. Those in `quick` are assumed to beat all the others. */
export function checkCircuit(
  net: CircuitNet,
  options: SearchOptions & { readonly quick?: readonly string[] } = {},
): CircuitReport {
  const game = TokenGame.of(net);
  if (!('wires' in Object(net)))
    refuseOption('checkCircuit takes the net of a circuit.', 'Make one with netOfCircuit().');
  const limit = limitOf('checkCircuit', options, ['quick']);
  const quick = checkNames('quick', options.quick);
  const space = exploreWith(net, quick, limit);
  const { states, moves } = space;
  const testOf = (sum: Sum): Test => {
    const products = sum.map((product) => product.map(([wire, level]) => game.indexOf(placeOfLevel(wire, level))));
    return (marking) => products.some((places) => places.every((place) => marking.charCodeAt(place) > 0));
  };
  const edges = net.wires.flatMap(({ name, kind, rises, falls }) =>
    [true, false].map((level) => ({
      wire: name,
      kind,
      label: labelOfEdge(name, level),
      isDue: testOf((level ? rises : falls).map((product) => [[name, !level], ...product])),
      isDone: testOf([[[name, level]]]),
    })),
  );
  const gates = edges.filter(({ kind }) => kind === 'gate');
  const promised = edges.filter(({ wire, kind }) => kind !== 'input' && net.specified.includes(wire));
  const samplers = net.wires.flatMap(({ name, takes }) =>
    takes ? [{ name, at: takes.at, isHigh: testOf(takes.high) }] : [],
  );
  const isEnabled = (state: number, label: string): boolean => moves[state].some((move) => move.label.label === label);

  // The environment allows an edge even while a quick wire goes first.
  const isAllowed = (state: number, label: string): boolean =>
    isEnabled(state, label) || game.enabledAt(states[state]).some((each) => each.label === label);

  const glitchFree = checkStates(space, (state) => {
    const due = gates.filter(({ isDue }) => isDue(states[state]));
    for (const { label: move, target } of moves[state]) {
      const lost = due.find(({ isDue, isDone }) => !isDue(states[target]) && !isDone(states[target]));
      if (lost) return { reason: `${move.label} calls off ${lost.label}, so ${lost.wire} can glitch.`, move };
    }
    return undefined;
  });
  const conforms = checkStates(space, (state) => {
    const stray = promised.find(({ isDue, label }) => isDue(states[state]) && !isAllowed(state, label));
    return stray && `The circuit can make ${stray.label}, which its environment does not expect.`;
  });
  const samplesSafely = checkStates(space, (state) => {
    for (const { name, at, isHigh } of samplers.filter((each) => isEnabled(state, each.at))) {
      const race = moves[state].find(
        ({ label, target }) => label.label !== at && isHigh(states[target]) !== isHigh(states[state]),
      );
      if (race) return `${race.label.label} can change the data of ${name} just as ${at} takes it.`;
    }
    return undefined;
  });
  const deadlockFree = checkStates(space, (state) => {
    if (moves[state].length > 0) return undefined;
    const awaited = net.environment && awaitedBy(net.environment, game.unpack(states[state]));
    if (awaited?.length === 0) return undefined;
    return `No wire can change${awaited ? `, and the environment waits for ${awaited.join(' or ')}` : ''}.`;
  });
  return { ...sizeOf(space), glitchFree, conforms, samplesSafely, deadlockFree };
}
