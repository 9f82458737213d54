import { maskOf, type Ratio } from '@plesio/hdl-core/internal';
import type { Machine } from './machine.js';
import type { Random } from './random.js';
import type { ClockState } from './run-loop.js';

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
}

/** The time of an edge that never comes. It lies beyond every limit. */
export const NEVER = maskOf(64);
export const END_OF_TIME = maskOf(63);

/** About how many periods the drift takes to cross its range, squared. */
const DRIFT_STEPS = 8;

/** Sets up and steers one clock generator inside a machine. Rising edge `k` lies at `phase + k * period`, from 1 up. */
export class Clock {
  isStopped = false;
  private wander = 0;
  /** Where the next edge would be without jitter, and the fraction of a femtosecond beyond that. */
  private ideal = 0n;
  private carried = 0;
  private lastPlanned = 0n;
  /** The listed pulses that have been planned, and the high phase of the one that comes next. */
  private listed = 0;
  private nextHigh = 0n;

  constructor(
    readonly name: string,
    private readonly machine: Machine,
    private readonly state: ClockState,
    readonly plan: ClockPlan,
    private readonly bothEdges: boolean,
    private readonly random: () => Random,
  ) {
    const { numerator, denominator } = plan.period;
    const { view } = machine;
    view.setBigUint64(state.whole, numerator / denominator, true);
    view.setBigUint64(state.fraction, numerator % denominator, true);
    view.setBigUint64(state.denominator, denominator, true);
    view.setBigUint64(state.high, plan.high, true);
    view.setUint8(state.bothEdges, Number(bothEdges));
    view.setUint8(state.irregular, Number(this.isIrregular));
    if (plan.drift > 0) this.wander = random().signedUnit();
    this.start(plan.phase);
  }

  /** Rising edges since time 0. */
  get edges(): number {
    return this.machine.view.getFloat64(this.state.edges, true);
  }

  /** The machine returns after this rising edge. */
  set target(edge: number) {
    this.machine.view.setFloat64(this.state.target, edge, true);
  }

  private get isIrregular(): boolean {
    const { jitter, drift, stalls, pulses } = this.plan;
    return jitter > 0n || drift > 0 || stalls.length + pulses.length > 0;
  }

  /** The clock ends its high phase and stays low. */
  stop(): void {
    this.isStopped = true;
    this.riseAt(NEVER);
  }

  /** The next rising edge comes one period after `from`. */
  start(from: bigint): void {
    const { numerator, denominator } = this.plan.period;
    this.isStopped = false;
    this.ideal = from;
    const ahead = this.plan.pulses.findIndex(({ rise }) => rise > from);
    this.listed = ahead < 0 ? this.plan.pulses.length : ahead;
    this.machine.view.setBigUint64(this.state.carried, numerator % denominator, true);
    this.riseAt(this.isIrregular ? this.nextIrregularEdge() : from + numerator / denominator);
  }

  /** Called by the machine at each rising edge of an irregular clock. */
  planEdge(): void {
    this.machine.view.setBigUint64(this.state.high, this.nextHigh, true);
    this.lastPlanned = this.machine.view.getBigUint64(this.state.rise, true);
    this.machine.view.setBigUint64(this.state.rise, this.nextIrregularEdge(), true);
  }

  /** Falling edges that nothing reacts to are skipped, so the level must be worked out before it is looked at. */
  updateLevel(now: bigint): void {
    if (this.bothEdges) return;
    const { view } = this.machine;
    const { period, high } = this.plan;
    const rose = this.isIrregular
      ? this.lastPlanned
      : view.getBigUint64(this.state.rise, true) - period.numerator / period.denominator;
    if (this.isStopped || now >= rose + high) view.setUint8(this.state.level.address, 0);
  }

  private riseAt(time: bigint): void {
    const { view } = this.machine;
    const isFalling = this.bothEdges && view.getUint8(this.state.level.address) === 1;
    view.setBigUint64(this.state.rise, time, true);
    if (!isFalling) view.setBigUint64(this.state.next, time, true);
  }

  private nextIrregularEdge(): bigint {
    const { pulses, stops, stalls, high } = this.plan;
    const pulse = pulses.at(this.listed++);
    this.nextHigh = pulse?.high ?? high;
    if (pulse) return (this.ideal = pulse.rise);
    this.isStopped = stops;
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
