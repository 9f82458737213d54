import { clockEdge, type RunClock } from '../testbench/run.js';
import { type ClockPlan, EdgePlanner, NEVER } from './edge-planner.js';
import type { Machine } from './machine.js';
import type { Random } from './random.js';
import type { ClockState } from './run-loop.js';

/** Sets up and steers one clock generator inside a machine, which works out the edges of a regular clock by itself. */
export class Clock implements RunClock {
  isStopped = false;
  private lastPlanned = 0n;
  private readonly planner: EdgePlanner;

  constructor(
    readonly name: string,
    private readonly machine: Machine,
    private readonly state: ClockState,
    readonly plan: ClockPlan,
    private readonly bothEdges: boolean,
    random: () => Random,
  ) {
    this.planner = new EdgePlanner(plan, random);
    const { numerator, denominator } = plan.period;
    const { view } = machine;
    view.setBigUint64(state.whole, numerator / denominator, true);
    view.setBigUint64(state.fraction, numerator % denominator, true);
    view.setBigUint64(state.denominator, denominator, true);
    view.setBigUint64(state.high, plan.high, true);
    view.setUint8(state.bothEdges, Number(bothEdges));
    view.setUint8(state.irregular, Number(this.planner.isIrregular));
    this.start(plan.phase);
  }

  describe(edge: number): string {
    return clockEdge(this.name, edge);
  }

  get edges(): number {
    return this.machine.view.getFloat64(this.state.edges, true);
  }

  set target(edge: number) {
    this.machine.view.setFloat64(this.state.target, edge, true);
  }

  stop(): void {
    this.isStopped = true;
    this.riseAt(NEVER);
  }

  start(from: bigint): void {
    const { numerator, denominator } = this.plan.period;
    this.isStopped = false;
    this.planner.restart(from);
    this.machine.view.setBigUint64(this.state.carried, numerator % denominator, true);
    this.riseAt(this.planner.isIrregular ? this.nextIrregularEdge() : from + numerator / denominator);
  }

  /** Called by the machine at each rising edge of an irregular clock. */
  planEdge(): void {
    this.machine.view.setBigUint64(this.state.high, this.planner.high, true);
    this.lastPlanned = this.machine.view.getBigUint64(this.state.rise, true);
    this.machine.view.setBigUint64(this.state.rise, this.nextIrregularEdge(), true);
  }

  /** Falling edges that nothing reacts to are skipped, so the level must be worked out before it is looked at. */
  updateLevel(now: bigint): void {
    if (this.bothEdges) return;
    const { view } = this.machine;
    const { period, high } = this.plan;
    const rose = this.planner.isIrregular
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
    const edge = this.planner.next();
    this.isStopped = edge === NEVER;
    return edge;
  }
}
