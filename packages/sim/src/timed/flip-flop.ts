import type { Cell, FlipFlopModel, NetId } from '@plesio/hdl-core/internal';
import type { Random } from '../engine/random.js';
import { within } from './draws.js';
import type { Kernel, Probe, Timer } from './kernel.js';
import { UNKNOWN } from './levels.js';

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
export class FlipFlop implements Sampler {
  private readonly data: Probe;
  /** Whether an asynchronous reset holds it, so that its input does not matter. */
  private readonly isHeld: () => boolean;
  private readonly timer: Timer;
  private readonly width: number;
  /** How far before an edge, and behind it, a change matters. */
  private readonly reach: readonly [before: number, behind: number];
  /** Its input as it is, and for each bit as it was before its latest change. */
  private seen = [0, 0];
  private readonly earlier: Uint8Array;
  private readonly changedAt: Float64Array;
  /** The latest change of any bit, the latest edge, and when its outcome is due. */
  private readonly times: Float64Array;
  /** That outcome. */
  private readonly outcome = [0, 0];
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
    this.reach = late
      ? [late.halfWindow - late.balance + 1, late.halfWindow + late.balance + 1]
      : [setup, hold > 0 ? hold + 1 : 0];
    this.earlier = new Uint8Array(this.width);
    [this.changedAt, this.times] = [this.width, 3].map((count) => kernel.times(count, -Infinity));
    this.resolvesAt = kernel.times(this.width, Infinity);
    this.times[2] = Infinity;
    this.isHeld = heldBy(kernel, cells[net]);
    this.timer = kernel.timer(() => this.fire());
    this.data = kernel.listen([loads.get(net) ?? net], 'delta', (out) => this.see(out));
  }

  /** What its input is at power-up is no change. */
  start(): void {
    const [value, unknown] = this.data.read();
    this.seen = [value & ~unknown, unknown];
  }

  cancel(): void {
    [this.times[1], this.times[2], this.unresolved] = [-Infinity, Infinity, 0];
    this.timer.cancel();
  }

  edge(isCertain: boolean): void {
    const { kernel, times, outcome, seen } = this;
    const { now } = kernel;
    times[1] = -Infinity;
    this.see(this.data.read());
    times[1] = now;
    times[2] = now + Math.round(within(this.model.clockToOutput, this.place, this.random));
    this.unresolved = 0;
    const doubtful = isCertain ? 0 : (seen[0] ^ kernel.value[this.net]) | kernel.unknown[this.net];
    outcome[0] = seen[0] & ~doubtful;
    outcome[1] = seen[1] | doubtful;

    if (now - times[0] < this.reach[0] || outcome[1] !== 0) {
      for (let bit = 0; bit < this.width; bit++) {
        if (now - this.changedAt[bit] < this.reach[0]) this.judge(bit, this.changedAt[bit] - now, 'setup');
        else if ((outcome[1] >>> bit) & 1) this.takeUnknown(bit);
      }
    }
    this.schedule();
  }

  private see(out: Int32Array): void {
    const { seen, times, kernel } = this;
    const [value, unknown] = [out[0] & ~out[1], out[1]];
    const changes = (value ^ seen[0]) | (unknown ^ seen[1]);
    if (changes === 0) return;
    const [oldValue, oldUnknown] = seen;
    [seen[0], seen[1], times[0]] = [value, unknown, kernel.now];
    // What an edge sets off in no time comes from an ideal register or from the testbench, and is safely behind it.
    const since = kernel.now - times[1];
    const isNear = since > 0 && since < this.reach[1];
    for (let bit = 0; bit < this.width; bit++) {
      if (!((changes >>> bit) & 1)) continue;
      this.earlier[bit] = levelAt(oldValue, oldUnknown, bit);
      this.changedAt[bit] = kernel.now;
      if (isNear) this.judge(bit, since, 'hold');
    }
    if (isNear) this.schedule();
  }

  /** A change of one bit, `offset` from the edge. */
  private judge(bit: number, offset: number, kind: 'setup' | 'hold'): void {
    const { model, random, seen } = this;
    if (this.isHeld()) return;
    if (!model.resolution) {
      if (this.times[2] === Infinity) this.times[2] = this.kernel.now;
      this.give(bit, model.unknown === 'coin' ? random.uint32() & 1 : UNKNOWN);
      return this.report(kind, bit, Math.abs(offset));
    }

    const { tau, halfWindow, balance, outcome } = model.resolution;
    // Whole femtoseconds alone would cut off the long resolution times, and make some infinite.
    const distance = offset - balance + random.unit() - 0.5 + 2 ** -34;
    const level = distance < 0 ? levelAt(seen[0], seen[1], bit) : this.earlier[bit];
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
    this.resolvesAt[bit] = Math.max(kernel.now, this.times[2] === Infinity ? 0 : this.times[2]) + Math.round(extra);
    this.report('metastable', bit, extra);
  }

  private give(bit: number, level: number): void {
    const { outcome } = this;
    outcome[0] = (outcome[0] & ~(1 << bit)) | ((level & 1) << bit);
    outcome[1] = (outcome[1] & ~(1 << bit)) | ((level >> 1) << bit);
    this.unresolved &= ~(1 << bit);
  }

  private schedule(): void {
    const { kernel, net, outcome, times } = this;
    let next = times[2];
    if (this.unresolved !== 0) {
      for (let bit = 0; bit < this.width; bit++)
        if ((this.unresolved >>> bit) & 1) next = Math.min(next, this.resolvesAt[bit]);
    } else if (outcome[0] === kernel.value[net] && outcome[1] === kernel.unknown[net]) next = Infinity;
    if (next === Infinity) this.timer.cancel();
    else this.timer.set(Math.max(next, kernel.now));
  }

  private fire(): void {
    const { kernel, outcome } = this;
    for (let bit = 0; this.unresolved !== 0 && bit < this.width; bit++)
      if ((this.unresolved >>> bit) & 1 && this.resolvesAt[bit] <= kernel.now)
        this.give(bit, (this.resolvesTo >>> bit) & 1);
    this.times[2] = Infinity;
    kernel.set(this.net, outcome[0], outcome[1]);
    this.schedule();
  }
}
