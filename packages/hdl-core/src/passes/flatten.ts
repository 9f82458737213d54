import type { Cell, NetId } from '../netlist/cells.js';
import { type Claim, mapClaim } from '../netlist/claims.js';
import { type Netlist, type NetlistModule, type Port, type PortDomain, topOf } from '../netlist/netlist.js';
import { mapOperands } from '../netlist/operands.js';

/** One instance of a module. Net `n` of that module is net `offset + n` of the flat design. */
export interface FlatScope {
  readonly name: string;
  readonly parent?: FlatScope;
  /** The instance's cell, in the numbering of the parent's module. */
  readonly instance?: NetId;
  /** An index into the netlist's modules. */
  readonly module: number;
  readonly offset: number;
  readonly size: number;
}

/** A design with its instances expanded. Ports and instance outputs have become wires. */
export interface FlatDesign {
  readonly cells: readonly Cell[];
  readonly ports: readonly Port[];
  readonly domains: readonly PortDomain[];
  readonly claims: readonly { readonly claim: Claim; readonly scope: FlatScope }[];
  /** In order of `offset`, the top first. */
  readonly scopes: readonly FlatScope[];
  /** Black boxes that were not expanded; their outputs are `input` cells. */
  readonly opaque: readonly FlatScope[];
}

/** Expands every instance. A black box is replaced by its model if it has one and `useModels` is set. */
export function flatten(netlist: Netlist, { useModels = false } = {}): FlatDesign {
  const top = topOf(netlist);
  const cells: Cell[] = [];
  const claims: { claim: Claim; scope: FlatScope }[] = [];
  const opaque: FlatScope[] = [];
  const pending: { scope: FlatScope; inputs: Map<NetId, NetId> }[] = [];
  const isOpaque = ({ external }: NetlistModule): boolean =>
    external !== undefined && !(useModels && external.hasModel);
  let allocated = 0;

  const open = (
    module: number,
    name: string,
    inputs: Map<NetId, NetId>,
    parent?: FlatScope,
    instance?: NetId,
  ): FlatScope => {
    const scope = { name, parent, instance, module, offset: allocated, size: netlist.modules[module].cells.length };
    allocated += scope.size;
    pending.push({ scope, inputs });
    return scope;
  };

  open(netlist.modules.length - 1, top.name, new Map());
  for (const { scope, inputs } of pending) {
    const module = netlist.modules[scope.module];
    const shift = (net: NetId): NetId => net + scope.offset;
    const closed = isOpaque(module);
    if (closed) opaque.push(scope);

    const children = new Map<NetId, FlatScope>();
    module.cells.forEach((cell, net) => {
      if (cell.kind !== 'instance' || closed) return;
      const childInputs = new Map<NetId, NetId>();
      netlist.modules[cell.module].ports.forEach((port, index) => {
        const connection = cell.connections[index];
        if (connection !== undefined) childInputs.set(port.net, shift(connection));
      });
      children.set(net, open(cell.module, cell.name ?? '', childInputs, scope, net));
    });

    module.cells.forEach((cell, net) => {
      if (!scope.parent && !closed && cell.kind !== 'instance' && cell.kind !== 'output') return void cells.push(cell);
      const { width, source, name, states } = cell;
      const child = cell.kind === 'output' ? children.get(cell.instance) : undefined;
      const input =
        cell.kind === 'output' && child
          ? child.offset + netlist.modules[child.module].ports[cell.port].net
          : inputs.get(net);
      if (input !== undefined && (cell.kind !== 'bus' || closed)) {
        cells.push({ kind: 'wire', width, source, name, states, input });
      } else if (cell.kind === 'instance') cells.push({ kind: 'const', width: 0, source, value: 0n });
      else if (closed) cells.push({ kind: 'input', width, source, name, states });
      else cells.push(mapOperands(cell, shift));
    });
    if (!closed) for (const claim of module.claims) claims.push({ claim: mapClaim(claim, shift), scope });
  }
  const scopes = pending.map(({ scope }) => scope);
  return { cells, ports: top.ports, domains: top.domains, claims, scopes, opaque };
}

/** Cells that a pass has added after flattening count as the top's. */
export function scopeOf({ scopes }: Pick<FlatDesign, 'scopes'>, net: NetId): FlatScope {
  let [low, high] = [0, scopes.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (scopes[middle].offset <= net) low = middle;
    else high = middle - 1;
  }
  return net < scopes[low].offset + scopes[low].size ? scopes[low] : scopes[0];
}

/** The instance names from the top down, the top itself left out. */
export function pathOf(scope: FlatScope): string[] {
  const path: string[] = [];
  for (let at = scope; at.parent; at = at.parent) path.unshift(at.name);
  return path;
}

/** Such as `fifo.level`. */
export function fullNameOf(design: FlatDesign, net: NetId): string {
  const cell = design.cells[net];
  return [...pathOf(scopeOf(design, net)), cell.name ?? `(${cell.kind})`].join('.');
}
