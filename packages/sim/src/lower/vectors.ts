import { LIMB, limbWidths } from './layout.js';
import type { WordGraph } from './word-graph.js';
import { constantOf, sizeOf, type Word } from './words.js';

/** Some bits of a word. The word's other bits may hold anything. */
export interface Piece {
  readonly word: Word;
  readonly low: number;
  readonly width: number;
}

/** A value of any width, lowest piece first. Slicing and joining cost no code until an operator needs whole limbs. */
export type Vector = readonly Piece[];

export const widthOf = (vector: Vector): number => vector.reduce((sum, piece) => sum + piece.width, 0);

export function fromLimbs(limbs: readonly Word[], width: number): Vector {
  return limbWidths(width).map((bits, index) => ({ word: limbs[index], low: 0, width: bits }));
}

export function slice(vector: Vector, low: number, width: number): Vector {
  const pieces: Piece[] = [];
  let offset = 0;
  for (const piece of vector) {
    const [from, to] = [Math.max(low, offset), Math.min(low + width, offset + piece.width)];
    if (from < to)
      pieces.push(
        to - from === piece.width ? piece : { word: piece.word, low: piece.low + from - offset, width: to - from },
      );
    offset += piece.width;
    if (offset >= low + width) break;
  }
  return pieces;
}

export function valueOfConstant(vector: Vector): bigint | undefined {
  let value = 0n;
  for (let index = vector.length - 1; index >= 0; index--) {
    const { word, low, width } = vector[index];
    const bits = constantOf(word) ?? (word.bits <= low ? 0n : undefined);
    if (bits === undefined) return undefined;
    value = (value << BigInt(width)) | BigInt.asUintN(width, bits >> BigInt(low));
  }
  return value;
}

/** Beyond this many pieces for each limb, a vector is packed, so that repeated joining stays linear. */
const MOST_PIECES = 16;

/** Moves between vectors and the limbs that instructions work on. */
export class Vectors {
  constructor(readonly graph: WordGraph) {}

  constant(value: bigint, width: number): Vector {
    const limbs = limbWidths(width).map((bits, i) =>
      this.graph.constant(BigInt.asUintN(bits, value >> BigInt(i * LIMB)), bits > 32),
    );
    return fromLimbs(limbs, width);
  }

  join(parts: readonly Vector[]): Vector {
    const given = parts.flat();
    const pieces: Piece[] = [];
    for (let index = 0; index < given.length;) {
      const piece = given[index];
      let copies = 1;
      while (piece.width === 1 && isSameBit(piece, given.at(index + copies))) copies++;
      const last = pieces.at(-1);
      if (copies > 2) pieces.push(...this.fill(this.bit([piece]), copies));
      else if (last?.word === piece.word && last.low + last.width === piece.low) {
        pieces[pieces.length - 1] = { ...last, width: last.width + piece.width };
      } else pieces.push(piece);
      index += copies > 2 ? copies : 1;
    }
    const width = widthOf(pieces);
    return pieces.length > MOST_PIECES * Math.ceil(width / LIMB) ? fromLimbs(this.limbs(pieces), width) : pieces;
  }

  /** `width` copies of one bit. */
  fill(bit: Word, width: number): Vector {
    const { graph } = this;
    const spread = (long: boolean): Word => graph.binary('sub', graph.constant(0, long), graph.convert(bit, long));
    return fromLimbs(
      limbWidths(width).map((bits) => spread(bits > 32)),
      width,
    );
  }

  extend(vector: Vector, width: number, signed: boolean): Vector {
    const from = widthOf(vector);
    if (from === width) return vector;
    if (!signed) return [...vector, ...this.constant(0n, width - from)];
    if (width <= LIMB) return fromLimbs([this.signedWord(vector, width > 32)], width);
    return [...vector, ...this.fill(this.bit(slice(vector, from - 1, 1)), width - from)];
  }

  /** Up to 64 bits, with the sign copied into the rest of the word. */
  signedWord(vector: Vector, long: boolean): Word {
    const { graph } = this;
    const word = this.word(vector, long, false);
    const spare = sizeOf(word) - widthOf(vector);
    return graph.with('shrS', graph.with('shl', word, spare), spare);
  }

  bit(vector: Vector): Word {
    return this.word(vector, false, true);
  }

  /** Unless `clean`, the bits above the value in its top limb may hold anything, which saves masking them. */
  limbs(vector: Vector, clean = true): Word[] {
    const width = widthOf(vector);
    if (width <= LIMB) return [this.word(vector, width > 32, clean)];
    const perLimb: Piece[][] = limbWidths(width).map(() => []);
    let offset = 0;
    for (const { word, low, width: bits } of vector) {
      const first = Math.min(bits, LIMB - (offset % LIMB));
      perLimb[Math.floor(offset / LIMB)].push({ word, low, width: first });
      if (first < bits) perLimb[Math.floor(offset / LIMB) + 1].push({ word, low: low + first, width: bits - first });
      offset += bits;
    }
    return perLimb.map((pieces) => this.word(pieces, widthOf(pieces) > 32, clean));
  }

  /** Clean limbs, all of 64 bits. */
  longLimbs(vector: Vector): Word[] {
    return this.limbs(vector).map((limb) => this.graph.convert(limb, true));
  }

  word(vector: Vector, long: boolean, clean = true): Word {
    const { graph } = this;
    let packed = graph.constant(0, long);
    let constants = packed;
    let offset = 0;
    vector.forEach(({ word, low, width }, index) => {
      const isTop = index === vector.length - 1;
      const needsMask = !isTop || (clean && offset + width < sizeOf(packed));
      let moved: Word;
      if (low === offset && low > 0 && word.long === long) {
        moved = graph.with('and', word, ((1n << BigInt(width)) - 1n) << BigInt(low));
      } else {
        const down = graph.convert(graph.with('shrU', word, low), long);
        moved = graph.with('shl', needsMask || down.op === 'const' ? graph.mask(down, width) : down, offset);
      }
      if (moved.op === 'const') constants = graph.binary('or', constants, moved);
      else packed = graph.binary('or', packed, moved);
      offset += width;
    });
    return graph.binary('or', packed, constants);
  }
}

const isSameBit = (a: Piece, b: Piece | undefined): boolean => b?.word === a.word && b.low === a.low && b.width === 1;
