// Arithmetic on literal widths, for the type checker. A width that is no literal below 1000 is simply `number`.

type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';

interface Tallies {
  '0': [];
  '1': [0];
  '2': [0, 0];
  '3': [0, 0, 0];
  '4': [0, 0, 0, 0];
  '5': [0, 0, 0, 0, 0];
  '6': [0, 0, 0, 0, 0, 0];
  '7': [0, 0, 0, 0, 0, 0, 0];
  '8': [0, 0, 0, 0, 0, 0, 0, 0];
  '9': [0, 0, 0, 0, 0, 0, 0, 0, 0];
}

type TallyOf<Text extends string, T extends 0[] = []> = Text extends `${infer D extends Digit}${infer Rest}`
  ? TallyOf<Rest, [...T, ...T, ...T, ...T, ...T, ...T, ...T, ...T, ...T, ...T, ...Tallies[D]]>
  : Text extends ''
    ? T
    : 0[];

/** A tuple of that length, or an array of any. */
type Tally<N extends number> = number extends N
  ? 0[]
  : `${N}` extends `${Digit}${Digit}${Digit}${Digit}${string}`
    ? 0[]
    : TallyOf<`${N}`>;

type LengthOf<T> = T extends { length: infer N extends number } ? N : number;

export type Sum<A extends number, B extends number> = LengthOf<[...Tally<A>, ...Tally<B>]>;

export type Max<A extends number, B extends number> = number extends A | B
  ? number
  : Tally<A> extends [...Tally<B>, ...0[]]
    ? A
    : Tally<B> extends [...Tally<A>, ...0[]]
      ? B
      : number;

/** The width of bits `High` down to `Low`. */
export type Span<High extends number, Low extends number> = number extends High | Low
  ? number
  : [...Tally<High>, 0] extends [...Tally<Low>, ...infer Rest]
    ? LengthOf<Rest>
    : number;

/** Whether a width is known to be too large for a JavaScript number. */
export type IsWide<W extends number> = number extends W
  ? false
  : Tally<53> extends [...Tally<W>, ...0[]]
    ? number extends LengthOf<Tally<W>>
      ? true
      : false
    : true;
