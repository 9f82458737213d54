import { toIdentifier, writeFile } from '@plesio/hdl-core/internal';
import { implicitPlace } from '../nets/draft.js';
import type { PetriNet, Place, Transition } from '../nets/net.js';
import { TokenGame } from '../nets/token-game.js';
import { distinct, freeName, groupBy, lookUp } from '../search/collections.js';
import { NAME } from './draft.js';
import { isStg } from './stg.js';

interface Names {
  readonly dummies: readonly string[];
  /** By their names in the net. */
  readonly nodes: Map<string, string>;
  readonly claim: (wanted: string) => string;
}

/** A transition keeps its name if that is its label with an instance number. */
function namesOf(net: PetriNet): Names {
  const taken = new Set(isStg(net) ? net.signals.map(({ name }) => name) : []);
  const claim = (wanted: string): string => {
    const name = freeName(NAME.test(wanted) ? wanted : toIdentifier(wanted), (each) => taken.has(each));
    taken.add(name);
    return name;
  };
  const isDummy = ({ role }: Transition): boolean => role === 'silent' || !isStg(net);
  const dummies: string[] = [];
  const nodes = new Map<string, string>();
  for (const members of groupBy(net.transitions, (each) => `${String(isDummy(each))} ${each.label}`).values()) {
    const label = isDummy(members[0]) ? claim(members[0].label) : members[0].label;
    if (isDummy(members[0])) dummies.push(label);
    const fits = members.every(
      ({ name }) => name.startsWith(label) && /^(\/[1-9]\d*)?$/.test(name.slice(label.length)),
    );
    members.forEach(({ name }, index) => nodes.set(name, fits ? name : index > 0 ? `${label}/${index}` : label));
  }
  return { dummies, nodes, claim };
}

/**
 * A signal transition graph as text in the `.g` format of Petrify and Workcraft. The transitions of a plain net become
 * dummies. A read arc is written as a loop, and the format has no words for mutexes, localities or final markings.
 */
export function toG(net: PetriNet): string {
  const game = TokenGame.of(net);
  const { dummies, nodes, claim } = namesOf(net);
  const nameOf = (name: string): string => lookUp(nodes, name);
  const weightOf = (place: string, ...lists: (readonly string[])[]): number =>
    lists.flat().filter((each) => each === place).length;
  const weighted = (name: string, weight: number): string => (weight > 1 ? `${name}(${weight})` : name);

  /** By implicit place, its consumer. */
  const direct = new Map<string, string>();
  for (const { name } of net.places) {
    const [producers, users] = [game.producersOf(name), game.usersOf(name)];
    const isArc =
      producers.length === 1 && users.length === 1 && name === implicitPlace(producers[0].name, users[0].name);
    if (isArc && weightOf(name, producers[0].produces, users[0].consumes, users[0].reads, users[0].reads) === 2) {
      direct.set(name, nameOf(users[0].name));
      nodes.set(name, implicitPlace(nameOf(producers[0].name), nameOf(users[0].name)));
    } else nodes.set(name, claim(name));
  }

  const fromTransitions = net.transitions.map(({ name, produces, reads }) => [
    nameOf(name),
    ...distinct([...produces, ...reads]).map(
      (place) => direct.get(place) ?? weighted(nameOf(place), weightOf(place, produces, distinct(reads))),
    ),
  ]);
  const fromPlaces = net.places
    .filter(({ name }) => !direct.has(name))
    .map(({ name }) => [
      nameOf(name),
      ...game
        .usersOf(name)
        .map((user) => weighted(nameOf(user.name), weightOf(name, user.consumes, distinct(user.reads)))),
    ]);
  const counts = (of: (place: Place) => number | undefined, plain?: number): string[] =>
    net.places.flatMap((place) => {
      const count = of(place) ?? 0;
      return count === 0 ? [] : [count === plain ? nameOf(place.name) : `${nameOf(place.name)}=${count}`];
    });

  const signals = isStg(net) ? net.signals : [];
  const named = (kind: string): string[] => signals.filter((each) => each.kind === kind).map(({ name }) => name);
  const levels = signals.flatMap(({ name, initial }) => (initial === undefined ? [] : [initial ? name : `!${name}`]));
  const directive = (head: string, words: readonly string[]): string[][] =>
    words.length > 0 ? [[head, ...words]] : [];
  const lines = [
    ['.model', NAME.test(net.name) ? net.name : toIdentifier(net.name)],
    ...directive('.inputs', named('input')),
    ...directive('.outputs', named('output')),
    ...directive('.internal', named('internal')),
    ...directive('.dummy', dummies),
    ...directive('.initial state', levels),
    ['.graph'],
    ...fromTransitions,
    ...fromPlaces,
    ...directive(
      '.capacity',
      counts(({ capacity }) => capacity),
    ),
    ['.marking', '{', ...counts(({ tokens }) => tokens, 1), '}'],
    ['.end'],
  ];
  return lines.map((words) => `${words.join(' ')}\n`).join('');
}

/** Writes what `toG` gives. The file is replaced only when it is complete. */
export function writeG(net: PetriNet, file: string): void {
  writeFile(file, toG(net));
}
