import { combinationalOperandsOf, maskOf, type NetId } from '@plesio/hdl-core/internal';
import type { Fault } from './cone.js';
import { CHUNK, type Part, type TimedDesign } from './design.js';
import type { Kernel } from './kernel.js';
import type { Probe } from './reactors.js';

const knownReaders = new WeakMap<TimedDesign, NetId[][]>();

/** The nets that follow one at once, and itself. */
function reachOf(design: TimedDesign, net: NetId): Set<NetId> {
  let readers = knownReaders.get(design);
  if (!readers) {
    const lists = (readers = design.cells.map((): NetId[] => []));
    design.cells.forEach((cell, user) => combinationalOperandsOf(cell).forEach((operand) => lists[operand].push(user)));
    knownReaders.set(design, readers);
  }
  const reach = new Set([net]);
  for (const each of reach) for (const reader of readers[each]) reach.add(reader);
  return reach;
}

/** Puts faults on nets. The first on a net compiles the logic behind it again, so a run without any pays nothing. */
export class Faults {
  private readonly sites = new Map<NetId, { readonly bits: Fault<bigint>; readonly reach: ReadonlySet<NetId> }>();

  constructor(private readonly kernel: Kernel) {}

  /** The masks count from the lowest bit of the part. */
  set({ net, low, width }: Part, fault: Fault<bigint>): void {
    const { kernel } = this;
    const { design, compiler, gates } = kernel.program;
    const isNew = !this.sites.has(net);
    const site = this.sites.get(net) ?? {
      bits: { keep: maskOf(design.cells[net].width), flip: 0n, unknown: 0n },
      reach: reachOf(design, net),
    };
    this.sites.set(net, site);

    const { bits, reach } = site;
    const mask = maskOf(width) << BigInt(low);
    for (const key of ['keep', 'flip', 'unknown'] as const)
      bits[key] = (bits[key] & ~mask) | ((fault[key] << BigInt(low)) & mask);
    const stored = (word: bigint): number | bigint =>
      design.cells[net].width > CHUNK ? word : Number(BigInt.asIntN(CHUNK, word));
    kernel.faults.set(net, { keep: stored(bits.keep), flip: stored(bits.flip), unknown: stored(bits.unknown) });

    const isBehind = ({ cone }: Pick<Probe, 'cone'>): boolean => cone.roots.some((root) => reach.has(root.net));
    if (isNew) gates.forEach((gate, index) => isBehind(gate) && kernel.gates.untable(index));
    for (const probe of kernel.probes.filter(isBehind)) {
      if (isNew) probe.cone = compiler.compile(probe.cone.roots, kernel.faults);
      probe.reactor?.wake();
    }
  }
}
