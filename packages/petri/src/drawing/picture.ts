import { implicitPlace } from '../nets/draft.js';
import type { PetriNet, Transition } from '../nets/net.js';
import { TokenGame } from '../nets/token-game.js';
import { distinct, groupBy, lookUp } from '../search/collections.js';

export interface Shape {
  readonly text: string;
  /** A place has none. */
  readonly transition?: Transition;
  readonly tokens: number;
}

export interface Arrow {
  readonly from: number;
  readonly to: number;
  readonly weight: number;
  readonly isRead?: boolean;
}

export const INKS = { input: '#b3261e', output: '#1a4fb4', silent: '#444444' };
const TINTS = ['#fde9c8', '#d9f0d3', '#dbe9fb', '#f6dcef', '#fbf7c4', '#d2f1f0', '#e5defa', '#f9dcd6'];

export const tintOf = ({ locality }: Transition): string =>
  locality === 0 ? '#ffffff' : TINTS[(locality - 1) % TINTS.length];

/** Characters that neither XML nor a line of text can hold. */
const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD');

/** What a drawing shows. An empty place that lies on an arc between two transitions is just that arc. */
export function pictureOf(net: PetriNet): { title: string; shapes: Shape[]; arrows: Arrow[] } {
  const game = TokenGame.of(net);
  const shapes: Shape[] = net.transitions.map((transition) => ({
    text: printable(transition.name),
    transition,
    tokens: 0,
  }));
  const numbers = new Map(net.transitions.map((transition, index) => [transition, index]));
  const arrows: Arrow[] = [];
  for (const { name, tokens } of net.places) {
    const [producers, users] = [game.producersOf(name), game.usersOf(name)];
    const isImplicit =
      producers.length === 1 && users.length === 1 && name === implicitPlace(producers[0].name, users[0].name);
    const place = shapes.length;
    const weightIn = (list: readonly string[]): number => groupBy(list, (each) => each).get(name)?.length ?? 0;
    const own: Arrow[] = distinct([...producers, ...users])
      .flatMap((each) => [
        { from: lookUp(numbers, each), to: place, weight: weightIn(each.produces) },
        { from: place, to: lookUp(numbers, each), weight: weightIn(each.consumes) },
        { from: place, to: lookUp(numbers, each), weight: weightIn(each.reads), isRead: true },
      ])
      .filter(({ weight }) => weight > 0);
    const isPlain = own.length === 2 && own.every(({ weight, isRead }) => weight === 1 && !isRead);
    if (isImplicit && isPlain && tokens === 0 && producers[0] !== users[0]) {
      arrows.push({ from: lookUp(numbers, producers[0]), to: lookUp(numbers, users[0]), weight: 1 });
      continue;
    }
    shapes.push({ text: isImplicit ? '' : printable(name), tokens });
    arrows.push(...own);
  }
  return { title: printable(net.name), shapes, arrows };
}
