import type { Random } from '../engine/random.js';

interface Pending {
  readonly bit: bigint;
  /** It shows at the edges after this time. */
  readonly time: bigint;
}

/** A word on its way into a synchronizer. Each change of each bit is delayed by itself, but keeps its place in line. */
export class DelayLine {
  private latest = 0n;
  private pending: Pending[] = [];

  constructor(
    /** In femtoseconds. */
    private readonly delays: readonly bigint[],
    private readonly isBounded: boolean,
    private readonly random: Random,
  ) {}

  change(value: bigint, now: bigint): void {
    const { delays, random } = this;
    if (this.isBounded) this.flush();
    // What the word is at power-up is no change.
    for (let changes = now > 0n ? value ^ this.latest : 0n; changes !== 0n; changes &= changes - 1n) {
      const bit = changes & -changes;
      const own = now + delays[Math.floor((random.uint32() / 2 ** 32) * delays.length)];
      const ahead = this.pending.findLast((each) => each.bit === bit)?.time ?? 0n;
      this.pending.push({ bit, time: own > ahead ? own : ahead });
    }
    this.latest = value;
  }

  /** The bits that an edge at this time sees otherwise than they are. */
  lateAt(now: bigint): bigint {
    if (this.pending.length === 0) return 0n;
    this.pending = this.pending.filter(({ time }) => time >= now);
    return this.pending.reduce((late, { bit }) => late ^ bit, 0n);
  }

  flush(): void {
    this.pending = [];
  }
}
