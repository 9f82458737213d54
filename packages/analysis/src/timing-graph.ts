import {
  type Cell,
  combinationalOperandsOf,
  type FlatDesign,
  flatten,
  lowerTriStates,
  type NetId,
  type Netlist,
  operandsOf,
  postOrder,
  untangle,
} from '@plesio/hdl-core/internal';
import { ClockFamilies, type ClockFamily } from './clocks.js';

/** Stands for more than one family. */
export const MIXED: ClockFamily = { name: 'mixed' };

export const joinFamilies = (a: ClockFamily | undefined, b: ClockFamily | undefined): ClockFamily | undefined =>
  a && b && a !== b ? MIXED : (a ?? b);

/** Nets that a register, latch or memory samples with one family's clock. */
export interface Inlets {
  readonly family: ClockFamily;
  readonly kind: 'data' | 'reset';
  readonly nets: readonly NetId[];
}

/** One level of cells without cycles, with imported modules and models expanded. */
export function flattenForAnalysis(netlist: Netlist): FlatDesign {
  const flat = flatten(lowerTriStates(netlist, { forSimulation: true }), { useModels: true });
  return { ...flat, cells: untangle(flat.cells).cells };
}

/** Which clocks launch the values of a flat design's nets, and which sample them. */
export class TimingGraph {
  readonly clocks: ClockFamilies;
  /** Each net after those it is computed from. */
  readonly order: readonly NetId[];
  /** For each net, the family that its value comes from, if any. */
  readonly reaching: (ClockFamily | undefined)[];
  private readonly cells: readonly Cell[];

  constructor(
    design: FlatDesign,
    /** The family of a pin, or of a black box's output. */
    private readonly familyOfInput: (net: NetId, clocks: ClockFamilies) => ClockFamily | undefined,
  ) {
    const { cells } = design;
    this.cells = cells;
    this.clocks = new ClockFamilies(design);
    this.order = postOrder(cells.length, cells.keys(), (net) => this.before(net));
    this.reaching = new Array<ClockFamily | undefined>(cells.length).fill(undefined);
    for (const net of this.order) {
      this.reaching[net] = [
        ...this.launchedBy(net),
        ...this.before(net).map((operand) => this.reaching[operand]),
      ].reduce(joinFamilies, undefined);
    }
  }

  before(net: NetId): readonly NetId[] {
    return combinationalOperandsOf(this.cells[net]);
  }

  /** The families that change a net directly. Logic has none. */
  launchedBy(net: NetId): ClockFamily[] {
    const { kind } = this.cells[net];
    if (kind !== 'input' && kind !== 'bus') return [...new Set(this.inletsOf(net).map(({ family }) => family))];
    const family = this.familyOfInput(net, this.clocks);
    return family ? [family] : [];
  }

  inletsOf(net: NetId): Inlets[] {
    const { clocks } = this;
    const cell = this.cells[net];
    if (cell.kind === 'latch') return [{ family: clocks.of(cell.enable), kind: 'data', nets: operandsOf(cell) }];
    if (cell.kind === 'register') {
      const family = clocks.of(cell.clock);
      const data: Inlets = { family, kind: 'data', nets: [cell.next] };
      return cell.reset ? [data, { family, kind: 'reset', nets: [cell.reset.signal] }] : [data];
    }
    if (cell.kind !== 'memory') return [];
    return [...new Set(cell.writes.map((port) => clocks.of(port.clock)))].map((family) => {
      const ports = cell.writes.filter((port) => clocks.of(port.clock) === family);
      return { family, kind: 'data', nets: ports.flatMap((port) => [port.enable, port.address, port.data]) };
    });
  }
}
