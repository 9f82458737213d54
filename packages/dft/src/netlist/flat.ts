import { Wiring } from '@plesio/analysis/internal';
import type { Module, Netlist, SourceLocation } from '@plesio/hdl-core';
import {
  type Cell,
  changed,
  type Claim,
  type FlatDesign,
  NameSpace,
  type NetId,
  type NetlistModule,
  pathOf,
  scopeOf,
  toIdentifier,
  topOf,
} from '@plesio/hdl-core/internal';
import type { Draft } from './draft.js';

/** How the user's source knows the nets of the first draft. */
export interface Origins {
  nameOf(net: NetId, bit?: number): string;
  placeOf(net: NetId): SourceLocation;
}

/** Imported Verilog is opened, since its flip-flops must be scanned too. */
const opened = (module: NetlistModule): NetlistModule =>
  module.origin
    ? { ...module, origin: undefined, external: module.external?.hasModel ? undefined : module.external }
    : module;

/** A black box or a kept gate, as nothing but one net for each port. */
function shellOf(module: NetlistModule): NetlistModule {
  if (!module.external && !module.isKept) return module;
  const cells = module.ports.map(({ name, net, source, direction }): Cell => {
    const base = { width: module.cells[net].width, source, name };
    return direction === 'inout' ? { ...base, kind: 'bus', drivers: [] } : { ...base, kind: 'input' };
  });
  const ports = module.ports.map((port, net) => ({ ...port, net }));
  return { ...module, cells, ports, claims: [], external: { parameters: {}, hasModel: false } };
}

/** A path means nothing once the hierarchy is gone, and a demand on a parent would become a statement. */
function survives({ claim, scope }: FlatDesign['claims'][number]): boolean {
  if (claim.kind === 'related' || claim.kind === 'skew') return !(claim.isRequired && scope.parent);
  if (claim.kind === 'waiver' || claim.kind === 'exemption')
    return typeof claim.from !== 'string' && typeof claim.to !== 'string';
  return claim.kind !== 'mtbf';
}

/** Expands every instance but black boxes and kept gates. Each name gets its path in front. */
export function flatDraftOf(original: Module, netlist: Netlist): { draft: Draft; origins: Origins } {
  const modules = netlist.modules.map(opened);
  const wiring = new Wiring({ ...netlist, modules: modules.map(shellOf) });
  const { design } = wiring;
  const names = new NameSpace();
  const topSize = design.scopes[0].size;
  for (const { name } of [...design.ports, ...design.cells.slice(0, topSize)])
    if (name !== undefined) names.reserve(name);
  const flatName = (path: readonly string[]): string => names.claim(toIdentifier(path.join('_')));

  const cells = wiring.timedCells.map((cell, net) =>
    net < topSize || cell.name === undefined
      ? cell
      : changed(cell, { name: flatName([...pathOf(scopeOf(design, net)), cell.name]) }),
  );
  for (const box of design.opaque.filter(({ parent }) => parent)) {
    const { ports } = modules[box.module];
    const instance = cells.length;
    const connections = ports.map(({ direction }, port) => {
      const pin = cells[box.offset + port];
      if (pin.kind === 'wire') return pin.input;
      const { width, source, name } = pin;
      cells[box.offset + port] =
        direction === 'output'
          ? { kind: 'output', width, source, name, instance, port }
          : { kind: 'const', width, source, value: 0n };
      return undefined;
    });
    const source = wiring.placeOfInstance(box);
    cells.push({ kind: 'instance', width: 0, source, name: flatName(pathOf(box)), module: box.module, connections });
  }

  const claims = design.claims.filter(survives).map(({ claim }): Claim => claim);
  const top = { ...topOf(netlist), ports: design.ports, cells, claims, origin: undefined, external: undefined };
  const origins: Origins = {
    nameOf(net, bit) {
      const { width, declared } = wiring.cells[net];
      const index = bit === undefined ? undefined : (declared?.indices?.at(bit) ?? (width > 1 ? bit : undefined));
      return wiring.nameOf(net) + (index === undefined ? '' : `[${index}]`);
    },
    placeOf: (net) => wiring.placeOf(net),
  };
  return { draft: { original, top, modules, added: {} }, origins };
}
