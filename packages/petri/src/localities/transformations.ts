// Each of these adds only hidden transitions on the way of a token, so the result is weakly bisimilar to the net.
import { refuseOption } from '@plesio/hdl-core';
import { implicitPlace, netOf } from '../nets/draft.js';
import type { Marking, PetriNet, Place, Transition } from '../nets/net.js';
import { TokenGame } from '../nets/token-game.js';
import { checkNames, distinct, freeName } from '../search/collections.js';

/** A place that is named after its two ends follows them. */
function rebuilt(net: PetriNet, places: readonly Place[], transitions: readonly Transition[]): PetriNet {
  const game = TokenGame.of({ ...net, places, transitions });
  const names = new Map<string, string>();
  const taken = new Set(places.map(({ name }) => name));
  for (const { name } of places.filter((place) => /^<.*,.*>$/.test(place.name))) {
    const [producers, users] = [game.producersOf(name), game.usersOf(name)];
    const wanted =
      producers.length === 1 && users.length === 1 ? implicitPlace(producers[0].name, users[0].name) : name;
    if (!taken.has(wanted)) names.set(name, wanted);
    taken.add(wanted);
  }
  const rename = (name: string): string => names.get(name) ?? name;
  const renameAll = (marking: Marking): Marking =>
    Object.fromEntries(Object.entries(marking).map(([name, tokens]) => [rename(name), tokens]));
  return netOf(
    net.name,
    places.map((place) => ({ ...place, name: rename(place.name) })),
    transitions.map((each) => ({
      ...each,
      consumes: each.consumes.map(rename),
      produces: each.produces.map(rename),
      reads: each.reads.map(rename),
    })),
    net.final.map(renameAll),
  );
}

const hidden = (name: string, role: Transition['role'], from: string, produces: readonly string[]): Transition => ({
  name,
  label: name,
  role,
  isHidden: true,
  consumes: [from],
  produces,
  reads: [],
  locality: 0,
});

/** Makes a channel of an internal signal `t`: the output `t_O` sends it, and the input `t_In` hands it to all that `t` fed. */
export function splitTransition(net: PetriNet, name: string): PetriNet {
  const game = TokenGame.of(net);
  const split = game.transition(name);
  if (split.role === 'input') refuseOption(`${name} is an input, so it cannot be split.`);
  const free = (wanted: string): string => freeName(wanted, (each) => game.has(each));
  const [output, input] = [free(`${name}_O`), free(`${name}_In`)];
  const channel = free(implicitPlace(output, input));
  const halves: Transition[] = [
    { ...split, name: output, role: 'output', produces: [channel] },
    hidden(input, 'input', channel, split.produces),
  ];
  const transitions = net.transitions.flatMap((each) => (each === split ? halves : [each]));
  return rebuilt(net, [...net.places, { name: channel, tokens: 0 }], transitions);
}

/**
 * Sends what the producers put into some places through `Ox<n>` and `Ix<n>`. They must all put in the same. Every
 * transition keeps the order of its input places.
 */
export function bridge(
  net: PetriNet,
  producers: readonly Transition[],
  targets: readonly string[],
  least = 1,
): PetriNet {
  const game = TokenGame.of(net);
  let number = least;
  while (game.has(`Ox${number}`) || game.has(`Ix${number}`)) number++;
  const [output, input] = [`Ox${number}`, `Ix${number}`];
  const before = freeName(producers.length === 1 ? implicitPlace(producers[0].name, output) : `to${output}`, (each) =>
    game.has(each),
  );
  const channel = implicitPlace(output, input);
  const moved = producers[0].produces.filter((place) => targets.includes(place));

  const transitions = net.transitions.map((each) =>
    producers.includes(each)
      ? { ...each, produces: [...each.produces.filter((place) => !targets.includes(place)), before] }
      : each,
  );
  const firstUser = transitions.findIndex(({ consumes, reads }) =>
    [...consumes, ...reads].some((place) => targets.includes(place)),
  );
  transitions.splice(firstUser, 0, hidden(input, 'input', channel, moved));
  const lastProducer = transitions.findLastIndex(({ produces }) => produces.includes(before));
  transitions.splice(lastProducer + 1, 0, hidden(output, 'output', before, [channel]));

  // The tokens of a plain arc wait in its channel.
  const isPlain = moved.length === 1 && game.producersOf(moved[0]).length === producers.length;
  const waiting = isPlain ? net.places[game.indexOf(moved[0])].tokens : 0;
  const places = net.places.map((place) => (isPlain && place.name === moved[0] ? { ...place, tokens: 0 } : place));
  return rebuilt(net, [...places, { name: before, tokens: 0 }, { name: channel, tokens: waiting }], transitions);
}

/** Puts one bridge, the output `Ox<n>` and the input `Ix<n>`, between a transition and some of those that it feeds. */
export function splitFanOut(net: PetriNet, from: string, to: readonly string[]): PetriNet {
  const game = TokenGame.of(net);
  const source = game.transition(from);
  const chosen = checkNames('The transitions behind a bridge', to).map((name) => game.transition(name));
  if (chosen.length === 0) refuseOption('A bridge needs a transition to lead to.');
  const places = chosen.flatMap((target) => {
    const between = source.produces.filter((place) => game.usersOf(place).includes(target));
    return between.length > 0 ? between : refuseOption(`${from} does not feed ${target.name}.`);
  });
  for (const place of places) {
    const rivals = game.usersOf(place).filter((user) => !chosen.includes(user));
    if (rivals.length > 0)
      refuseOption(
        `A bridge cannot end in ${place}, since ${rivals.map(({ name }) => name).join(' and ')} could take the token that it brings.`,
        'A channel has one consumer. Keep a choice together: list all its branches in splitFanOut().',
      );
  }
  return bridge(net, [source], distinct(places));
}

/** Turns the arc from one transition to another into `from → Ox<n> → Ix<n> → to`. It refuses to separate the branches of a choice. */
export const insertBridge = (net: PetriNet, from: string, to: string): PetriNet => splitFanOut(net, from, [to]);
