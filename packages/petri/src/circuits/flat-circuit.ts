import { type Module, type Netlist, range, refuseOption } from '@plesio/hdl-core';
import {
  type Cell,
  type FlatDesign,
  flatten,
  fullNameOf,
  isActiveLow,
  lowerTriStates,
  type NetId,
  netlistOf,
  operandsOf,
  pathOf,
  postOrder,
  scopeOf,
  topOf,
  untangle,
} from '@plesio/hdl-core/internal';
import { Bdd } from './bdd.js';
import { BitLogic, refuseCell } from './bit-logic.js';

export interface Bit {
  readonly net: NetId;
  readonly bit: number;
}

const STATE_KINDS = ['input', 'delay', 'mutex', 'latch', 'register'];

/** A design with its instances expanded, and its bits by name. */
export class FlatCircuit {
  readonly name: string;
  readonly cells: readonly Cell[];
  readonly design: FlatDesign;
  /** Ports first, and then the nets that lie highest in the hierarchy. */
  readonly named: readonly (Bit & { readonly name: string })[];
  private readonly byName: ReadonlyMap<string, Bit>;

  constructor(
    module: Module | Netlist,
    private readonly aliases: ReadonlyMap<string, string>,
  ) {
    const netlist = lowerTriStates(netlistOf(module), { forSimulation: true });
    const design = flatten(netlist, { useModels: true });
    [this.name, this.design, this.cells] = [topOf(netlist).name, design, untangle(design.cells).cells];

    const gates = design.scopes.slice(1).flatMap((scope) => {
      const outputs = netlist.modules[scope.module].ports.filter(({ direction }) => direction === 'output');
      return outputs.length === 1 ? [{ name: pathOf(scope).join('.'), net: scope.offset + outputs[0].net }] : [];
    });
    const nets = design.cells.flatMap(({ name }, net) =>
      name === undefined ? [] : [{ name: fullNameOf(design, net), net }],
    );
    const depthOf = ({ name }: { name: string }): number => 2 * name.split('.').length + Number(/_out$/.test(name));
    const words = [...design.ports, ...[...nets, ...gates].sort((a, b) => depthOf(a) - depthOf(b))];
    this.named = words.flatMap(({ name, net }) => {
      const { width } = design.cells[net];
      return range(width).map((bit) => ({ name: width > 1 ? `${name}[${bit}]` : name, net, bit }));
    });
    this.byName = new Map(this.named.toReversed().map((each) => [each.name, each]));
  }

  /** A port may be named by its path or as in Verilog. */
  find(given: string): Bit | undefined {
    const name = this.aliases.get(given) ?? given;
    const spellings = [
      name,
      name.replaceAll('.', '_'),
      name.replace(/\[0]$/, ''),
      name.replace(/\W/g, '_').replace(/_+$/, ''),
    ];
    return spellings.map((each) => this.byName.get(each)).find((found) => found !== undefined);
  }

  /** The nets of the output ports, but for these. */
  outputsWithout(names: readonly string[]): NetId[] {
    const outputs = this.design.ports.filter(({ direction }) => direction === 'output');
    const left = names.map(
      (name) =>
        outputs.find((port) => port.name === name.replaceAll('.', '_')) ??
        refuseOption(`${this.name} has no output '${name}'.`),
    );
    return outputs.filter((port) => !left.includes(port)).map(({ net }) => net);
  }

  /** All that these nets depend on, in an order in which signals flow. Assertions are no part of it. */
  coneOf(nets: readonly NetId[]): NetId[] {
    const cone = postOrder(this.cells.length, nets, (net) => operandsOf(this.cells[net]));
    for (const net of cone) {
      const cell = this.cells[net];
      if (cell.kind === 'memory' || cell.kind === 'bus')
        refuseCell(
          cell,
          `A net cannot model the ${cell.kind === 'bus' ? 'tri-state pin' : 'memory'} '${cell.name ?? ''}'.`,
        );
      if (cell.kind === 'input' && this.design.opaque.includes(scopeOf(this.design, net)))
        refuseCell(
          cell,
          `The black box '${pathOf(scopeOf(this.design, net)).join('.')}' has no model to make a net of.`,
        );
    }
    return cone;
  }

  stateBitsOf(cone: readonly NetId[]): Bit[] {
    const nets = cone.filter((net) => STATE_KINDS.includes(this.cells[net].kind));
    return nets.flatMap((net) => range(this.cells[net].width).map((bit) => ({ net, bit })));
  }

  /** The pins that reset it, each with its active level. */
  resetPins(): (Bit & { readonly active: boolean })[] {
    const { ports, domains, claims } = this.design;
    const ofDomains = domains.flatMap(({ reset, resetStyle }) =>
      reset === undefined ? [] : [{ net: ports[reset].net, bit: 0, active: !isActiveLow(resetStyle) }],
    );
    const [bdd, sources] = [new Bdd(), new Array<Bit>()];
    const logic = new BitLogic(bdd, this.cells, (net) =>
      range(this.cells[net].width).map((bit) => bdd.variable(sources.push({ net, bit }) - 1)),
    );
    const declared = claims.flatMap(({ claim }) => {
      if (claim.kind !== 'reset') return [];
      const levels = claim.nets
        .flatMap((net) => logic.wordOf(net))
        .map((bit) => (claim.activeLow ? bdd.not(bit) : bit));
      const literals = levels.flatMap((level) => bdd.cubesOf(level).flat());
      return literals.map(([variable, active]) => ({ ...sources[variable], active }));
    });
    return [...ofDomains, ...declared.filter(({ net }) => this.cells[net].kind === 'input')];
  }
}
