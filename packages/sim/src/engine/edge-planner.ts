import { maskOf, type Ratio } from '@plesio/hdl-core/internal';
import type { Random } from './random.js';

export interface Stall {
  readonly from: bigint;
  readonly until: bigint;
}

export interface Pulse {
  readonly rise: bigint;
  readonly high: bigint;
}

/** A clock's options, in femtoseconds. */
export interface ClockPlan {
  readonly period: Ratio;
  readonly phase: bigint;
  readonly high: bigint;
  readonly jitter: bigint;
  /** The most by which the period wanders, as a fraction of it. */
  readonly drift: number;
  /** In order of their starts. */
  readonly stalls: readonly Stall[];
  /** Its first pulses, and whether it has no others. */
  readonly pulses: readonly Pulse[];
  readonly stops: boolean;
  /** The time after which those pulses come again. */
  readonly repeat?: bigint;
}

/** The time of an edge that never comes. It lies beyond every limit. */
export const NEVER = maskOf(64);
export const END_OF_TIME = maskOf(63);

/** About how many periods the drift takes to cross its range, squared. */
const DRIFT_STEPS = 8;

/** The times of a clock's rising edges, the same for both engines. Edge `k` of a regular one lies at `phase + k * period`, from 1 up. */
export class EdgePlanner {
  readonly isIrregular: boolean;
  /** The high phase of the edge that `next` has given last. */
  high: bigint;
  private wander = 0;
  /** Where that edge would be without jitter, and the fraction of a femtosecond beyond that. */
  private ideal = 0n;
  private carried = 0;
  /** The edges since the restart, or the listed pulses that are behind. */
  private count = 0;
  /** How much later than listed the pulses of this round are. */
  private shift = 0n;

  constructor(
    private readonly plan: ClockPlan,
    private readonly random: () => Random,
  ) {
    const { jitter, drift, stalls, pulses } = plan;
    this.isIrregular = jitter > 0n || drift > 0 || stalls.length + pulses.length > 0;
    this.high = plan.high;
    if (drift > 0) this.wander = random().signedUnit();
  }

  /** The next edge comes one period after `from`. */
  restart(from: bigint): void {
    const { pulses, repeat } = this.plan;
    this.shift = repeat === undefined || from < pulses[0].rise ? 0n : ((from - pulses[0].rise) / repeat) * repeat;
    const ahead = pulses.findIndex(({ rise }) => rise + this.shift > from);
    [this.ideal, this.count] = [from, ahead < 0 ? pulses.length : ahead];
  }

  next(): bigint {
    const { pulses, stops, repeat, stalls, high, period } = this.plan;
    if (repeat !== undefined && this.count === pulses.length) [this.count, this.shift] = [0, this.shift + repeat];
    const pulse = pulses.at(this.count++);
    if (!this.isIrregular) return this.ideal + (BigInt(this.count) * period.numerator) / period.denominator;
    this.high = pulse?.high ?? high;
    if (pulse) return (this.ideal = pulse.rise + this.shift);
    if (stops) return NEVER;
    let edge = this.nextPeriodicEdge();
    for (const { from, until } of stalls) if (from <= edge && edge < until) edge = this.ideal = until;
    return edge;
  }

  private nextPeriodicEdge(): bigint {
    const { period, jitter, drift } = this.plan;
    const random = this.random();
    if (drift > 0) this.wander = Math.max(-1, Math.min(1, this.wander + random.signedUnit() / DRIFT_STEPS));
    const length = this.carried + (Number(period.numerator) / Number(period.denominator)) * (1 + drift * this.wander);
    this.carried = length % 1;
    this.ideal += BigInt(Math.floor(length));
    return this.ideal + BigInt(Math.trunc(Number(jitter) * random.signedUnit()));
  }
}
