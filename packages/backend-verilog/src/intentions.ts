import {
  type Cell,
  combinationalCycles,
  combinationalOperandsOf,
  cyclicComponents,
  flatten,
  type NetId,
  type Netlist,
  operandsOf,
  postOrder,
  scopeOf,
} from '@plesio/hdl-core/internal';

/** What a linter would warn of although it is meant. It shows only with all instances expanded. */
export class Intentions {
  private readonly onCycle = new Set<string>();
  private readonly tangled = new Set<string>();
  private readonly mixedResets = new Set<string>();
  private readonly instanceNames = new Map<number, Set<string>>();

  constructor(netlist: Netlist) {
    const flat = flatten(netlist);
    const { cells } = flat;
    const mark = (marks: Set<string>, net: NetId): void => {
      const { module, offset } = scopeOf(flat, net);
      marks.add(`${module} ${net - offset}`);
    };
    const follows = (net: NetId): readonly NetId[] =>
      (cells[net].kind === 'latch' ? operandsOf : combinationalOperandsOf)(cells[net]);
    for (const net of cyclicComponents(cells.length, follows).flat()) mark(this.onCycle, net);
    if (this.onCycle.size > 0) for (const net of combinationalCycles(cells).flat()) mark(this.tangled, net);
    for (const net of registersWithMixedReset(cells)) mark(this.mixedResets, net);
    for (const { module, name } of flat.scopes.slice(1))
      this.instanceNames.set(module, this.outerNames(module).add(name));
  }

  /** The net lies on a cycle of whole words or of latches, though on no true loop. */
  feedsItself(module: number, net: NetId): boolean {
    return this.onCycle.has(`${module} ${net}`);
  }

  /** Some of the net's bits are computed from its others. */
  isTangled(module: number, net: NetId): boolean {
    return this.tangled.has(`${module} ${net}`);
  }

  /** The register's asynchronous reset is also read by clocked logic, as in a reset synchronizer. */
  resetIsAlsoData(module: number, register: NetId): boolean {
    return this.mixedResets.has(`${module} ${register}`);
  }

  /** What the instances of a module are called. */
  outerNames(module: number): Set<string> {
    const names = this.instanceNames.get(module) ?? new Set();
    this.instanceNames.set(module, names);
    return names;
  }
}

function registersWithMixedReset(cells: readonly Cell[]): NetId[] {
  if (!cells.some((cell) => cell.kind === 'register' && cell.reset?.async)) return [];
  const logicBefore = (net: NetId): readonly NetId[] => combinationalOperandsOf(cells[net]);
  const sampled = cells.flatMap((cell) => {
    if (cell.kind === 'register') return cell.reset && !cell.reset.async ? [cell.next, cell.reset.signal] : [cell.next];
    if (cell.kind === 'memory') return cell.writes.flatMap((port) => [port.enable, port.address, port.data]);
    return cell.kind === 'check' ? operandsOf(cell) : [];
  });
  const isData = new Uint8Array(cells.length);
  for (const net of postOrder(cells.length, sampled, logicBefore)) isData[net] = 1;

  const isMixed = (signal: NetId): boolean => {
    let net = signal;
    for (
      let cell = cells[net];
      !isData[net] && (cell.kind === 'wire' || cell.kind === 'unary' || cell.kind === 'slice');
      cell = cells[net]
    )
      net = cell.input;
    return isData[net] === 1;
  };
  return [...cells.keys()].filter((net) => {
    const cell = cells[net];
    return cell.kind === 'register' && cell.reset?.async && isMixed(cell.reset.signal);
  });
}
