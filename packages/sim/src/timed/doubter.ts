import { combinationalOperandsOf, type NetId, operandsOf } from '@plesio/hdl-core/internal';
import type { Random } from '../engine/random.js';
import type { TimedDesign } from './design.js';
import type { Sampler } from './flip-flop.js';
import type { Kernel } from './kernel.js';
import type { Probe } from './reactors.js';

/** Of the nets that a cone reads, those that carry the changes of some others, straight or through delays. */
function carriersAmong(
  { cells, wholes }: TimedDesign,
  sources: readonly NetId[],
  origins: ReadonlySet<NetId>,
): NetId[] {
  return sources.filter((source) => {
    const behind = new Set([source]);
    for (const net of behind) {
      if (origins.has(wholes.get(net) ?? net)) return true;
      for (const operand of (cells[net].kind === 'delay' ? operandsOf : combinationalOperandsOf)(cells[net]))
        behind.add(operand);
    }
    return false;
  });
}

/** A clock that rests for so many times its last pulse has paused. */
const LONGEST_CYCLE = 4;

export interface Doubts {
  /** A part of the clock's latest period, or femtoseconds. */
  readonly window: number | bigint;
  /** A longer time between two edges is a pause of the clock, and does not widen the window. */
  readonly longestPeriod: number;
  /** For a clock that the design makes, which has no stated period. Its pulses then tell a pause from a period. */
  readonly ownClock?: NetId;
  /** What it samples from other clocks. */
  readonly origins: ReadonlySet<NetId>;
  readonly random: Random;
  /** Says whether these bits are to be taken wrongly. */
  readonly propose: (bits: number) => boolean;
}

/** A register without a delay that, as in the cycle engine, may miss a change of another clock just before its edge. */
export class Doubter implements Sampler {
  private readonly data: Probe;
  private readonly seen = [0, 0];
  /** The known bits that its input's latest change has flipped. */
  private flipped = 0;
  /** That change, the latest change of another clock, the latest edge, and the end of the pulse that it began. */
  private readonly times: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    private readonly net: NetId,
    private readonly doubts: Doubts,
  ) {
    const { design } = kernel.program;
    this.times = kernel.times(4, NaN);
    this.data = kernel.listen([design.loads.get(net) ?? net], 'delta', (out) => this.see(out));
    const carriers = carriersAmong(design, this.data.cone.sources, doubts.origins);
    kernel.reactor(carriers, 'delta', () => (this.times[1] = kernel.now));
    if (doubts.ownClock !== undefined) kernel.listen([doubts.ownClock], 'delta', () => this.endPulse());
  }

  start(): void {
    this.see(this.data.read());
    this.times[0] = NaN;
  }

  cancel(): void {
    this.flipped = 0;
  }

  edge(isCertain: boolean): void {
    const { kernel, net, seen, times } = this;
    const { window, random, propose } = this.doubts;
    this.see(this.data.read());
    const reach = typeof window === 'bigint' ? Number(window) : window * this.latestPeriod();
    times[2] = kernel.now;
    times[3] = NaN;
    const isInDoubt = times[0] === times[1] && times[0] < kernel.now && kernel.now - times[0] <= reach;
    const wrong = isInDoubt ? this.flipped & random.uint32() : 0;
    const value = wrong !== 0 && propose(wrong) ? seen[0] ^ wrong : seen[0];
    const unknown = seen[1] | (isCertain ? 0 : (value ^ kernel.value[net]) | kernel.unknown[net]);
    kernel.write(net, value & ~unknown, unknown);
  }

  private endPulse(): void {
    const { kernel, times } = this;
    if (Number.isNaN(times[3]) && kernel.now > times[2]) times[3] = kernel.now;
  }

  private latestPeriod(): number {
    const { kernel, times } = this;
    const [period, pulse] = [kernel.now - times[2], times[3] - times[2]];
    return period > LONGEST_CYCLE * pulse ? 2 * pulse : Math.min(period, this.doubts.longestPeriod);
  }

  private see([bits, unknown]: Int32Array): void {
    const { seen } = this;
    const value = bits & ~unknown;
    if (value === seen[0] && unknown === seen[1]) return;
    this.flipped = (value ^ seen[0]) & ~(unknown | seen[1]);
    [seen[0], seen[1], this.times[0]] = [value, unknown, this.kernel.now];
  }
}
