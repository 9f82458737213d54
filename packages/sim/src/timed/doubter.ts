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

export interface Doubts {
  /** A part of the clock's latest period, or femtoseconds. */
  readonly window: number | bigint;
  /** A longer time between two edges is a pause of the clock, and does not widen the window. */
  readonly longestPeriod: number;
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
  /** That change, the latest change of another clock, and the latest edge. */
  private readonly times: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    private readonly net: NetId,
    private readonly doubts: Doubts,
  ) {
    const { design } = kernel.program;
    this.times = kernel.times(3, NaN);
    this.data = kernel.listen([design.loads.get(net) ?? net], 'delta', (out) => this.see(out));
    const carriers = carriersAmong(design, this.data.cone.sources, doubts.origins);
    kernel.reactor(carriers, 'delta', () => (this.times[1] = kernel.now));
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
    const { window, longestPeriod, random, propose } = this.doubts;
    this.see(this.data.read());
    const reach = typeof window === 'bigint' ? Number(window) : window * Math.min(kernel.now - times[2], longestPeriod);
    times[2] = kernel.now;
    const isInDoubt = times[0] === times[1] && times[0] < kernel.now && kernel.now - times[0] <= reach;
    const wrong = isInDoubt ? this.flipped & random.uint32() : 0;
    const value = wrong !== 0 && propose(wrong) ? seen[0] ^ wrong : seen[0];
    const unknown = seen[1] | (isCertain ? 0 : (value ^ kernel.value[net]) | kernel.unknown[net]);
    kernel.write(net, value & ~unknown, unknown);
  }

  private see([bits, unknown]: Int32Array): void {
    const { seen } = this;
    const value = bits & ~unknown;
    if (value === seen[0] && unknown === seen[1]) return;
    this.flipped = (value ^ seen[0]) & ~(unknown | seen[1]);
    [seen[0], seen[1], this.times[0]] = [value, unknown, this.kernel.now];
  }
}
