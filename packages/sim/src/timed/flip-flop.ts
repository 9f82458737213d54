import type { Cell, FlipFlopModel, NetId } from '@plesio/hdl-core/internal';
import type { Random } from '../engine/random.js';
import { within } from './draws.js';
import type { Kernel, Timer } from './kernel.js';
import { UNKNOWN } from './levels.js';
import type { Hearer, Probe } from './reactors.js';

export type ViolationKind = 'setup' | 'hold' | 'metastable' | 'unknown';

/** A register that is not ideal, and so takes its edges itself. */
export interface Sampler {
  /** An edge that is not certain comes from a clock that is unknown. */
  edge(isCertain: boolean): void;
  /** Its state is being set from outside. */
  cancel(): void;
}

const levelAt = (value: number, unknown: number, bit: number): number =>
  (unknown >>> bit) & 1 ? UNKNOWN : (value >>> bit) & 1;

/** Among a flip-flop's times: the latest change of any bit, the latest edge, when its outcome is due, and each bit's latest change. */
const [CHANGE, EDGE, DUE, BITS] = [0, 1, 2, 3];

function heldBy(kernel: Kernel, cell: Cell): () => boolean {
  if (cell.kind !== 'register' || !cell.reset?.async) return () => false;
  const { signal, activeLow } = cell.reset;
  const probe = kernel.probe(kernel.program.partsOf([signal]));
  return () => {
    const [value, unknown] = probe.read();
    return levelAt(value, unknown, 0) === Number(!activeLow);
  };
}

/** A register with a delay, a set-up and a hold time, or with the late-resolving model of Chen et al., "A Comprehensive Approach to Modeling, Characterizing and Optimizing for Metastability in FPGAs". */
export class FlipFlop implements Sampler, Hearer {
  private readonly data: Probe;
  /** Whether an asynchronous reset holds it, so that its input does not matter. */
  private readonly isHeld: () => boolean;
  private readonly timer: Timer;
  private readonly width: number;
  /** How far before an edge, and behind it, a change matters. */
  private readonly reachBefore: number;
  private readonly reachBehind: number;
  /** Its input as it is, and for each bit as it was before its latest change. */
  private seenValue = 0;
  private seenUnknown = 0;
  private earlierValue = 0;
  private earlierUnknown = 0;
  private readonly times: Float64Array;
  private readonly at: number;
  /** The outcome of the latest edge. */
  private nextValue = 0;
  private nextUnknown = 0;
  /** For each bit that is metastable, when it resolves and to what. */
  private readonly resolvesAt: Float64Array;
  private resolvesTo = 0;
  private unresolved = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly net: NetId,
    private readonly model: FlipFlopModel,
    private readonly place: number,
    private readonly random: Random,
    private readonly report: (kind: ViolationKind, bit: number, time: number) => void,
  ) {
    const { cells, loads } = kernel.program.design;
    const { resolution: late, setup, hold } = model;
    this.width = cells[net].width;
    this.reachBefore = late ? late.halfWindow - late.balance + 1 : setup;
    this.reachBehind = late ? late.halfWindow + late.balance + 1 : hold > 0 ? hold + 1 : 0;
    const never = new Array<number>(this.width).fill(-Infinity);
    ({ times: this.times, at: this.at } = kernel.pooledTimes([-Infinity, -Infinity, Infinity, ...never]));
    this.resolvesAt = kernel.times(this.width, Infinity);
    this.isHeld = heldBy(kernel, cells[net]);
    this.timer = kernel.timer(() => this.fire());
    this.data = kernel.listen([loads.get(net) ?? net], 'delta', this);
  }

  /** What its input is at power-up is no change. */
  start(): void {
    const [value, unknown] = this.data.read();
    [this.seenValue, this.seenUnknown] = [value & ~unknown, unknown];
  }

  cancel(): void {
    const { times, at } = this;
    [times[at + EDGE], times[at + DUE], this.unresolved] = [-Infinity, Infinity, 0];
    this.timer.cancel();
  }

  edge(isCertain: boolean): void {
    const { kernel, times, at, reachBefore } = this;
    const { now } = kernel;
    times[at + EDGE] = -Infinity;
    this.hear(this.data.read());
    times[at + EDGE] = now;
    times[at + DUE] = now + Math.round(within(this.model.clockToOutput, this.place, this.random));
    this.unresolved = 0;
    const doubtful = isCertain ? 0 : (this.seenValue ^ kernel.value[this.net]) | kernel.unknown[this.net];
    this.nextValue = this.seenValue & ~doubtful;
    this.nextUnknown = this.seenUnknown | doubtful;

    if (now - times[at + CHANGE] < reachBefore || this.nextUnknown !== 0) {
      for (let bit = 0; bit < this.width; bit++) {
        const changedAt = times[at + BITS + bit];
        if (now - changedAt < reachBefore) this.judge(bit, changedAt - now, 'setup');
        else if ((this.nextUnknown >>> bit) & 1) this.takeUnknown(bit);
      }
    }
    this.schedule();
  }

  hear(levels: Int32Array): void {
    const { times, at } = this;
    const { now } = this.kernel;
    const unknown = levels[1];
    const value = levels[0] & ~unknown;
    const changes = (value ^ this.seenValue) | (unknown ^ this.seenUnknown);
    if (changes === 0) return;
    this.earlierValue = (this.earlierValue & ~changes) | (this.seenValue & changes);
    this.earlierUnknown = (this.earlierUnknown & ~changes) | (this.seenUnknown & changes);
    this.seenValue = value;
    this.seenUnknown = unknown;
    times[at + CHANGE] = now;
    // What an edge sets off in no time comes from an ideal register or from the testbench, and is safely behind it.
    const since = now - times[at + EDGE];
    const isNear = since > 0 && since < this.reachBehind;
    for (let bit = 0; bit < this.width; bit++) {
      if (!((changes >>> bit) & 1)) continue;
      times[at + BITS + bit] = now;
      if (isNear) this.judge(bit, since, 'hold');
    }
    if (isNear) this.schedule();
  }

  /** A change of one bit, `offset` from the edge. */
  private judge(bit: number, offset: number, kind: 'setup' | 'hold'): void {
    const { model, random } = this;
    if (this.isHeld()) return;
    if (!model.resolution) {
      if (this.times[this.at + DUE] === Infinity) this.times[this.at + DUE] = this.kernel.now;
      this.give(bit, model.unknown === 'coin' ? random.uint32() & 1 : UNKNOWN);
      return this.report(kind, bit, Math.abs(offset));
    }

    const { tau, halfWindow, balance, outcome } = model.resolution;
    // Whole femtoseconds alone would cut off the long resolution times, and make some infinite.
    const distance = offset - balance + random.unit() - 0.5 + 2 ** -34;
    const level =
      distance < 0
        ? levelAt(this.seenValue, this.seenUnknown, bit)
        : levelAt(this.earlierValue, this.earlierUnknown, bit);
    if (Math.abs(distance) <= halfWindow) {
      const final = outcome === 'coin' || level === UNKNOWN ? random.uint32() & 1 : level;
      this.resolveLate(bit, final, tau * Math.log(halfWindow / Math.abs(distance)));
    } else if (kind === 'hold' && distance > 0) return;
    else if (level === UNKNOWN) this.takeUnknown(bit);
    else this.give(bit, level);
  }

  private takeUnknown(bit: number): void {
    const { model, random } = this;
    this.report('unknown', bit, 0);
    if (model.unknown === 'x') this.give(bit, UNKNOWN);
    else if (model.resolution)
      this.resolveLate(bit, random.uint32() & 1, -model.resolution.tau * Math.log(1 - random.unit()));
    else this.give(bit, random.uint32() & 1);
  }

  private resolveLate(bit: number, level: number, extra: number): void {
    const { kernel, net } = this;
    this.give(
      bit,
      this.model.resolution?.meanwhile === 'hold' ? levelAt(kernel.value[net], kernel.unknown[net], bit) : UNKNOWN,
    );
    this.unresolved |= 1 << bit;
    this.resolvesTo = (this.resolvesTo & ~(1 << bit)) | (level << bit);
    this.resolvesAt[bit] =
      Math.max(kernel.now, this.times[this.at + DUE] === Infinity ? 0 : this.times[this.at + DUE]) + Math.round(extra);
    this.report('metastable', bit, extra);
  }

  private give(bit: number, level: number): void {
    this.nextValue = (this.nextValue & ~(1 << bit)) | ((level & 1) << bit);
    this.nextUnknown = (this.nextUnknown & ~(1 << bit)) | ((level >> 1) << bit);
    this.unresolved &= ~(1 << bit);
  }

  private schedule(): void {
    const { kernel, net } = this;
    let next = this.times[this.at + DUE];
    if (this.unresolved !== 0) {
      for (let bit = 0; bit < this.width; bit++)
        if ((this.unresolved >>> bit) & 1) next = Math.min(next, this.resolvesAt[bit]);
    } else if (this.nextValue === kernel.value[net] && this.nextUnknown === kernel.unknown[net]) next = Infinity;
    if (next === Infinity) this.timer.cancel();
    else this.timer.set(Math.max(next, kernel.now));
  }

  private fire(): void {
    const { kernel } = this;
    for (let bit = 0; this.unresolved !== 0 && bit < this.width; bit++)
      if ((this.unresolved >>> bit) & 1 && this.resolvesAt[bit] <= kernel.now)
        this.give(bit, (this.resolvesTo >>> bit) & 1);
    this.times[this.at + DUE] = Infinity;
    kernel.set(this.net, this.nextValue, this.nextUnknown);
    this.schedule();
  }
}
