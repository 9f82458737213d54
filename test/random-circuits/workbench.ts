import { type Bool, concat, type Domain, type Module, type SInt, UInt, type WritableUInt } from 'plesio';
import type { Step } from './recipe.js';

/** What the steps of one module draw from and add to. */
export class Workbench {
  readonly values: UInt[];
  /** The outputs of registers on pin clocks. They cannot glitch, so they may be clocks, resets and latch enables. */
  readonly stable: Bool[] = [];
  /** Registers that a clock made by a register can sample without a race in Verilog. */
  readonly registers: UInt[] = [];
  /** Run at the end, so that state can depend on what comes after it. */
  readonly later: (() => void)[] = [];
  private readonly unused = new Set<UInt>();
  private numbers: readonly number[] = [0];
  private drawn = 0;

  constructor(
    inputs: readonly UInt[],
    readonly domains: readonly Domain[],
    readonly children: readonly Module[],
    readonly weakestPull?: 'down',
  ) {
    this.values = [...inputs];
  }

  follow({ numbers }: Step): void {
    this.numbers = numbers;
    this.drawn = 0;
  }

  /** From 0 up to one below `count`. */
  number(count: number): number {
    const round = Math.floor(this.drawn / this.numbers.length);
    const base = this.numbers[this.drawn++ % this.numbers.length];
    return (round === 0 ? base : Math.imul(base + round, 2654435761) >>> 8) % count;
  }

  chance(outOf: number): boolean {
    return this.number(outOf) === 1;
  }

  oneOf<T>(options: readonly T[]): T {
    return options[this.number(options.length)];
  }

  /** Leans towards the values at which arithmetic goes wrong. */
  constant(width: number): bigint {
    const top = 1n << BigInt(width);
    const mixed = BigInt(this.number(9973) + 3) ** 17n;
    return BigInt.asUintN(
      width,
      this.oneOf([0n, 1n, top - 1n, top >> 1n, (top >> 1n) - 1n, mixed, mixed, 1n << BigInt(this.number(width + 1))]),
    );
  }

  uint(width: number): UInt {
    if (this.chance(12)) return UInt(width).of(this.constant(width));
    const recent = this.chance(2) ? this.values.slice(-4) : this.values;
    const value = this.oneOf(recent);
    this.unused.delete(value);
    if (value.width >= width || value.width === 0 || this.chance(3)) return value.resize(width);
    return value.repeat(Math.ceil(width / value.width)).resize(width);
  }

  sint(width: number): SInt {
    return this.uint(this.chance(3) ? this.number(width + 1) : width)
      .asSInt()
      .resize(width);
  }

  bool(): Bool {
    return this.chance(4) ? this.uint(2).eq(this.number(4)) : this.uint(1 + this.number(9)).xorReduce();
  }

  /** Mostly small, so that it lands in range, and now and then wider than any machine word. */
  index(): UInt {
    if (!this.chance(8)) return this.uint(this.number(9));
    return concat(this.uint(1), UInt(this.oneOf([0, 25, 57, 70])).of(0), this.uint(6));
  }

  add(value: UInt | SInt | Bool): void {
    const bits = value.asUInt();
    const kept = this.chance(4) ? bits.named(this.oneOf(['value', 'Value', 'logic', 'end'])) : bits;
    this.values.push(kept);
    this.unused.add(kept);
  }

  /** Everything that nothing else reads ends up in an output, so that no fault can hide. */
  finish(outputs: readonly WritableUInt[]): void {
    const { values, later } = this;
    for (const complete of later) complete();
    const shown = values.filter((value, index) => this.unused.has(value) || index % 5 === 0);
    outputs.forEach((output, position) => {
      const { width } = output;
      const mine = shown.filter((_, index) => index % outputs.length === position);
      output.set(mine.reduce((sum, value) => sum.rotateLeft(1).xor(value.resize(width)), UInt(width).of(0)));
    });
  }
}
