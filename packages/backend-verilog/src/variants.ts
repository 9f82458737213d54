import { createHash } from 'node:crypto';
import { type Netlist, type NetlistModule, postOrder } from '@plesio/hdl-core/internal';

export interface Variants {
  /** Equal modules are one, and those that only a black box's model uses are gone. */
  readonly netlist: Netlist;
  /** The Verilog name of each module. */
  readonly names: readonly string[];
}

const childrenOf = ({ cells, external }: NetlistModule): number[] =>
  external ? [] : cells.flatMap((cell) => (cell.kind === 'instance' ? [cell.module] : []));

/** The same for modules that differ only in where they were written. */
function fingerprinter(modules: readonly NetlistModule[]): (index: number) => string {
  const known = new Map<number, string>();
  const fingerprint = (index: number): string => {
    const hash = createHash('sha256');
    const replace = (key: string, value: unknown): unknown =>
      (key === 'source' || key === 'origin') && typeof value === 'object'
        ? undefined
        : typeof value === 'bigint'
          ? `${value}n`
          : value;
    const { cells, ...rest } = modules[index];
    hash.update(JSON.stringify(rest, replace));
    for (const cell of cells)
      hash.update(
        JSON.stringify(cell.kind === 'instance' ? { ...cell, module: fingerprintOf(cell.module) } : cell, replace),
      );
    return hash.digest('hex');
  };
  const fingerprintOf = (index: number): string => {
    const found = known.get(index) ?? fingerprint(index);
    known.set(index, found);
    return found;
  };
  return fingerprintOf;
}

/**
 * A generator that is called with several options gives several modules of one name. Each gets a suffix made from its
 * content, so no name depends on the order of instances, and none ever passes to another module.
 */
export function resolveVariants(netlist: Netlist): Variants {
  const { modules } = netlist;
  const top = modules.length - 1;
  const fingerprintOf = fingerprinter(modules);
  const namesakes = new Map<string, number[]>();
  for (const index of postOrder(modules.length, [top], (parent) => childrenOf(modules[parent]))) {
    const key = modules[index].name.toLowerCase();
    const group = namesakes.get(key);
    if (group) group.push(index);
    else namesakes.set(key, [index]);
  }

  const standIn = new Map<number, number>();
  const nameOf = new Map<number, string>();
  for (const group of namesakes.values()) {
    const distinct = new Map<string, number>();
    for (const index of group.sort((a, b) => a - b)) {
      const key = group.length > 1 ? fingerprintOf(index) : '';
      if (!distinct.has(key)) distinct.set(key, index);
      standIn.set(index, distinct.get(key) ?? index);
    }
    for (const [key, index] of distinct) {
      const { name, external } = modules[index];
      nameOf.set(index, distinct.size === 1 || index === top || external ? name : `${name}_${key.slice(0, 8)}`);
    }
  }

  const kept = [...nameOf.keys()].sort((a, b) => a - b);
  const position = new Map(kept.map((index, place) => [index, place]));
  const renumbered = kept.map((index) => {
    const cells = modules[index].cells.map((cell) =>
      cell.kind === 'instance' ? { ...cell, module: position.get(standIn.get(cell.module) ?? -1) ?? 0 } : cell,
    );
    return { ...modules[index], cells };
  });
  return { netlist: { ...netlist, modules: renumbered }, names: kept.map((index) => nameOf.get(index) ?? '') };
}
