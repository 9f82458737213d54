/** A small seeded generator (sfc32, from Doty-Humphrey's PractRand). Each `stream` of one seed is a sequence of its own. */
export class Random {
  private a: number;
  private b: number;
  private c: number;
  private count = 1;

  constructor(seed: number, stream: number) {
    this.a = seed | 0;
    this.b = Math.floor(seed / 2 ** 32) | 0;
    this.c = stream | 0;
    for (let round = 0; round < 15; round++) this.uint32();
  }

  uint32(): number {
    const value = (this.a + this.b + this.count++) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + value) | 0;
    return value >>> 0;
  }

  /** From 0 to below 1. */
  unit(): number {
    return this.uint32() / 2 ** 32;
  }

  /** Between -1 and 1. */
  signedUnit(): number {
    return this.uint32() / 2 ** 31 - 1;
  }
}

/** FNV-1a. */
export const hashOf = (text: string): number =>
  Array.from(text).reduce(
    (hash, letter) => Math.imul(hash ^ (letter.codePointAt(0) ?? 0), 0x01000193) >>> 0,
    0x811c9dc5,
  );
