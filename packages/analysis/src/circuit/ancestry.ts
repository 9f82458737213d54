import type { NetId } from '@plesio/hdl-core/internal';
import type { Circuit } from './circuit.js';
import type { Resets } from './resets.js';

/** A search looks at no more nets than this, which keeps the whole check linear. */
const MOST_NETS = 2000;

/** Which pins and registers a register is computed from, over a few cycles. Resets do not count. */
export class Ancestry {
  private readonly known = new Map<string, ReadonlySet<NetId>>();

  constructor(
    private readonly circuit: Circuit,
    private readonly resets: Resets,
  ) {}

  /** The net itself and then the nearest first, up to so many cycles back. It does not look behind another family. */
  of(root: NetId, cycles: number): ReadonlySet<NetId> {
    const key = `${root} ${cycles}`;
    const found = this.known.get(key) ?? this.search(root, cycles);
    this.known.set(key, found);
    return found;
  }

  /** Whether one of two registers or pins steers the other, or something steers both. */
  haveCommonCause(a: NetId, b: NetId, cycles: number): boolean {
    const causes = this.of(a, cycles);
    return [...this.of(b, cycles)].some((net) => causes.has(net));
  }

  /** Whether a register's next value depends on its present one. A search that is cut short says yes. */
  hasFeedback(root: NetId): boolean {
    const seen = new Set<NetId>();
    return this.sourcesOf([root], seen).includes(root) || seen.size >= MOST_NETS;
  }

  /** Whether a register adds something to its own value. */
  isCounter(root: NetId): boolean {
    const { wiring } = this.circuit;
    const seen = new Set<NetId>();
    this.sourcesOf([root], seen);
    const sums = [...seen].filter((net) => {
      const cell = wiring.cells[net];
      return cell.kind === 'binary' && (cell.operator === 'add' || cell.operator === 'sub');
    });
    const operands = new Set(sums);
    for (const net of operands) for (const operand of wiring.before(net)) if (seen.has(operand)) operands.add(operand);
    return operands.has(root);
  }

  private search(root: NetId, cycles: number): Set<NetId> {
    const { reaching } = this.circuit;
    const [found, seen] = [new Set([root]), new Set<NetId>()];
    let front = [root];
    for (let cycle = 0; cycle < cycles; cycle++) {
      const sources = this.sourcesOf(front, seen).filter((net) => !found.has(net));
      for (const net of sources) found.add(net);
      front = sources.filter((net) => reaching[net] === reaching[root]);
    }
    return found;
  }

  private sourcesOf(holders: readonly NetId[], seen: Set<NetId>): NetId[] {
    const { wiring } = this.circuit;
    const queue = holders.flatMap((net) => {
      const cell = wiring.cells[net];
      return cell.kind === 'register' ? [this.resets.dataOf(net, cell)] : wiring.sampledBy(net);
    });
    const sources: NetId[] = [];
    for (const net of queue) {
      if (seen.size >= MOST_NETS) break;
      if (seen.has(net)) continue;
      seen.add(net);
      if (wiring.isSource(net) && wiring.inputs.get(net)?.port.role !== 'reset') sources.push(net);
      for (const operand of wiring.before(net)) if (queue.length < 4 * MOST_NETS) queue.push(operand);
    }
    return sources;
  }
}
