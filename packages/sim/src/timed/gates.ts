import type { EdgeDelays, NetId } from '@plesio/hdl-core/internal';
import type { Random } from '../engine/random.js';
import { type DelayRule, placeOf, within } from './draws.js';
import type { Kernel } from './kernel.js';
import { HIGH, LOW, UNKNOWN } from './levels.js';
import { type GatePlan, UNFILLED } from './program.js';
import type { Probe } from './reactors.js';

/** The square of this is about how many edges a drift takes to cross its range. */
const DRIFT_STEPS = 16;
const WIDE_RANGE = 1000;

/** The delay cells of a run, each with the logic in front of it. Their state lies in arrays, since this is the inner loop. */
export class Gates {
  /** Of those whose inputs have changed. */
  dueCount = 0;
  /** By net: how often an inertial gate has dropped a change that was on its way. */
  readonly withdrawn = new Map<NetId, number>();
  private readonly due: Int32Array;
  private readonly isDue: Uint8Array;
  private readonly plans: readonly GatePlan[];
  private readonly nets: Int32Array;
  /** Its place in the tables, with its inputs as they are. */
  private readonly entry: Int32Array;
  private readonly tables: Uint8Array;
  private readonly firstReader: Int32Array;
  private readonly readers: Int32Array;
  /** For a gate that has no table, or has a fault in its logic. */
  private readonly probes: (Probe | undefined)[];
  private readonly isInertial: Uint8Array;
  /** The level that its output has, or is on its way to. */
  private readonly sent: Uint8Array;
  private readonly arrival: Float64Array;
  /** For each gate its fall, rise and change to unknown in whole femtoseconds, or NaN where that has to be worked out. */
  private readonly fixed: Float64Array;
  private readonly delays: (readonly EdgeDelays[])[];
  private readonly places: Float64Array;
  private readonly wander: Float64Array;
  private readonly carried: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    ruleOf: (net: NetId) => DelayRule | undefined,
    private readonly random: Random,
  ) {
    const { gates, tables, readers } = kernel.program;
    const { length } = gates;
    [this.plans, this.tables, this.firstReader, this.readers] = [gates, tables, readers.first, readers.entries];
    [this.due, this.isDue, this.sent] = [new Int32Array(length), new Uint8Array(length), new Uint8Array(length)];
    this.nets = Int32Array.from(gates, ({ net }) => net);
    this.entry = Int32Array.from(gates, ({ table }) => table);
    this.isInertial = Uint8Array.from(gates, ({ cell }) => Number(cell.isInertial));
    this.arrival = kernel.times(length, -1);
    [this.places, this.wander, this.carried] = [length, length, length].map((size) => new Float64Array(size));
    this.fixed = new Float64Array(3 * length).fill(NaN);
    this.probes = gates.map(() => undefined);

    this.delays = gates.map(({ net, cell, table }, gate) => {
      const rule = ruleOf(net) ?? cell.draw;
      // The state of a gate with feedback takes no time, whatever its instance is given.
      const isGiven = typeof rule === 'object' && !kernel.program.isInstant(net);
      const delays = isGiven ? cell.delays.map(() => rule) : cell.delays;
      // It starts in the middle of a femtosecond, so that rounding errors cannot tip it.
      this.carried[gate] = 0.5;
      const place = (this.places[gate] = placeOf(typeof rule === 'object' ? cell.draw : rule, random));
      if (cell.drift > 0) this.wander[gate] = random.signedUnit();
      if (table < 0) this.untable(gate);
      if (cell.drift > 0 || delays.length > 1) return delays;

      // A fraction of a femtosecond matters only in a narrow range.
      const [fall, rise] = [delays[0].fall, delays[0].rise].map(({ min, max }) => {
        const time = min === max ? min : min + (max - min) * place;
        return max - min >= WIDE_RANGE ? Math.round(time) : time;
      });
      if (Number.isInteger(fall) && Number.isInteger(rise))
        this.fixed.set([fall, rise, Math.min(fall, rise)], 3 * gate);
      return delays;
    });
  }

  /** From now on its logic is worked out, and not looked up. */
  untable(gate: number): void {
    if (this.probes[gate]) return;
    const { kernel } = this;
    const probe = (this.probes[gate] = kernel.probe(this.plans[gate].cone.roots));
    probe.reactor = kernel.reactor(probe.cone.sources, 'delta', () => this.send(gate, this.levelOf(gate)));
  }

  /** A net's level has changed by `step`, as a number from 0 to 2. */
  hear(net: NetId, step: number): void {
    const { readers, entry, isDue } = this;
    for (let at = this.firstReader[net], end = this.firstReader[net + 1]; at < end; at++) {
      const gate = readers[at] >> 4;
      entry[gate] += step << (readers[at] & 15);
      if (isDue[gate]) continue;
      isDue[gate] = 1;
      this.due[this.dueCount++] = gate;
    }
  }

  react(): void {
    const { due, dueCount, sent } = this;
    this.dueCount = 0;
    for (let index = 0; index < dueCount; index++) {
      const gate = due[index];
      this.isDue[gate] = 0;
      const level = this.lookUp(gate);
      if (level !== sent[gate] && this.probes[gate] === undefined) this.send(gate, level);
    }
  }

  fire(event: number): void {
    const [gate, level] = [event >> 2, event & 3];
    const { kernel } = this;
    if (this.isInertial[gate] && (this.arrival[gate] !== kernel.now || this.sent[gate] !== level)) return;
    kernel.set(this.nets[gate], level & 1, level >> 1);
  }

  /** What its logic says now. */
  levelOf(gate: number): number {
    const out = this.probes[gate]?.read();
    return out ? (out[1] ? UNKNOWN : out[0]) : this.lookUp(gate);
  }

  /** Sets its output at once, as at power-up or in an upset. An edge that is on its way along a transport delay still arrives. */
  overwrite(gate: number, level: number): void {
    this.kernel.set(this.nets[gate], level & 1, level >> 1);
    if (this.isInertial[gate] || this.arrival[gate] <= this.kernel.now) this.sent[gate] = level;
  }

  /** Lets it catch up with its logic. */
  resume(gate: number): void {
    this.send(gate, this.levelOf(gate));
  }

  private lookUp(gate: number): number {
    const level = this.tables[this.entry[gate]];
    return level === UNFILLED ? this.kernel.program.fill(gate, this.entry[gate]) : level;
  }

  private send(gate: number, level: number): void {
    if (level === this.sent[gate]) return;
    this.sent[gate] = level;
    const { kernel, arrival } = this;
    const net = this.nets[gate];
    if (this.isInertial[gate] && level === kernel.value[net] + 2 * kernel.unknown[net]) {
      if (arrival[gate] >= kernel.now) this.withdrawn.set(net, (this.withdrawn.get(net) ?? 0) + 1);
      arrival[gate] = -1;
      return;
    }
    let delay = this.fixed[3 * gate + level];
    if (Number.isNaN(delay)) delay = this.draw(gate, level);
    let time = kernel.now + delay;
    // No edge overtakes the one before it.
    if (!this.isInertial[gate] && time <= arrival[gate] && arrival[gate] > kernel.now) time = arrival[gate] + 1;
    arrival[gate] = time;
    kernel.heap.push(time, 4 * gate + level);
  }

  private draw(gate: number, level: number): number {
    const { random, wander } = this;
    const delays = this.delays[gate];
    const out = delays.length > 1 ? this.probes[gate]?.out : undefined;
    let delay = out?.[3]
      ? this.drawAmong(gate, level, out[2], out[3])
      : this.drawFrom(gate, level, delays[out?.[2] ?? 0]);

    const { drift } = this.plans[gate].cell;
    if (drift > 0) {
      wander[gate] = Math.max(-1, Math.min(1, wander[gate] + random.signedUnit() / DRIFT_STEPS));
      delay *= 1 + drift * wander[gate];
    }
    const whole = Math.floor(delay);
    const fractions = delay - whole + this.carried[gate];
    this.carried[gate] = fractions % 1;
    return whole + Math.floor(fractions);
  }

  private drawFrom(gate: number, level: number, { rise, fall }: EdgeDelays): number {
    return within(
      level === HIGH || (level !== LOW && rise.min < fall.min) ? rise : fall,
      this.places[gate],
      this.random,
    );
  }

  /** For a select with unknown bits: anything between the delays that it may choose. */
  private drawAmong(gate: number, level: number, select: number, doubt: number): number {
    const possible = this.delays[gate]
      .filter((_, index) => ((index ^ select) & ~doubt) === 0)
      .map((each) => this.drawFrom(gate, level, each));
    return within({ min: Math.min(...possible), max: Math.max(...possible) }, NaN, this.random);
  }
}
