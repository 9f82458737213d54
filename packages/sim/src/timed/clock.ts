import type { NetId } from '@plesio/hdl-core/internal';
import { type ClockPlan, EdgePlanner, NEVER } from '../engine/edge-planner.js';
import type { Random } from '../engine/random.js';
import { clockEdge, type RunClock } from '../testbench/run.js';
import type { Kernel, Timer } from './kernel.js';

/** An edge that lies further ahead is approached in steps, since its time would lose digits. */
const FURTHEST = 2n ** 51n;

/** Drives a clock pin with the same edges as the cycle engine does. */
export class PinClock implements RunClock {
  edges = 0;
  target = Infinity;
  private readonly planner: EdgePlanner;
  private readonly timer: Timer;
  private rise = NEVER;
  private fall = NEVER;

  constructor(
    readonly name: string,
    private readonly kernel: Kernel,
    private readonly pin: NetId,
    plan: ClockPlan,
    random: () => Random,
  ) {
    this.planner = new EdgePlanner(plan, random);
    this.timer = kernel.timer(() => this.fire());
    this.start(plan.phase);
  }

  get isStopped(): boolean {
    return this.rise === NEVER;
  }

  describe(edge: number): string {
    return clockEdge(this.name, edge);
  }

  stop(): void {
    this.rise = NEVER;
    this.schedule();
  }

  start(from: bigint): void {
    this.planner.restart(from);
    this.rise = this.planner.next();
    this.schedule();
  }

  private schedule(): void {
    const { kernel } = this;
    const next = this.fall < this.rise ? this.fall : this.rise;
    if (next === NEVER) return this.timer.cancel();
    const ahead = next - kernel.time;
    this.timer.set(kernel.now + Number(ahead < FURTHEST ? ahead : FURTHEST));
  }

  private fire(): void {
    const { kernel } = this;
    const { time } = kernel;
    if (time === this.fall) {
      kernel.set(this.pin, 0, 0);
      this.fall = NEVER;
    } else if (time === this.rise) {
      kernel.set(this.pin, 1, 0);
      this.fall = time + this.planner.high;
      this.rise = this.planner.next();
      if (++this.edges >= this.target) kernel.mustStop = true;
    }
    this.schedule();
  }
}

/** The clock of a design that has no pin for it. Only `tick` hears it, so it needs no events. */
export class SilentClock implements RunClock {
  isStopped = false;
  target = Infinity;
  private counted = 0;
  private from: bigint;

  constructor(
    readonly name: string,
    private readonly kernel: Kernel,
    private readonly plan: ClockPlan,
  ) {
    this.from = plan.phase;
  }

  get edges(): number {
    const { numerator, denominator } = this.plan.period;
    const elapsed = this.kernel.time - this.from;
    return (
      this.counted + (this.isStopped || elapsed < 0n ? 0 : Number(((elapsed + 1n) * denominator - 1n) / numerator))
    );
  }

  /** When it reaches its target. */
  get due(): bigint {
    const { numerator, denominator } = this.plan.period;
    return this.isStopped || this.target === Infinity
      ? NEVER
      : this.from + (BigInt(this.target - this.counted) * numerator) / denominator;
  }

  describe(edge: number): string {
    return clockEdge(this.name, edge);
  }

  stop(): void {
    [this.counted, this.isStopped] = [this.edges, true];
  }

  start(from: bigint): void {
    [this.counted, this.isStopped, this.from] = [this.edges, false, from];
  }
}
