import { type Netlist, range } from '@plesio/hdl-core';
import {
  type CheckCell,
  type Clocked,
  type DelayCell,
  generatedClocksOf,
  isShownValue,
  type NetId,
  type Port,
  type RegisterCell,
  type WritePort,
} from '@plesio/hdl-core/internal';
import { type Cone, ConeCompiler, type ConeFunction } from './cone.js';
import { chunksOf, type Part, type TimedDesign, timedDesignOf } from './design.js';
import { storeOf, UNKNOWN } from './levels.js';

/** A gate with at most this many inputs is looked up in a table. */
const MOST_TABLE_INPUTS = 8;
const MOST_TABLE_BYTES = 2 ** 24;
/** An entry is worked out when it is first needed. */
export const UNFILLED = 255;

export interface GatePlan {
  readonly net: NetId;
  readonly cell: DelayCell;
  /** Its input, and then its select. */
  readonly cone: Cone;
  /** Where its table starts, or -1. Source `i` of the cone gives bits `2i` and `2i + 1` of the index. */
  readonly table: number;
}

/** All that one clock net's edge sets off. */
export interface EdgePlan extends Clocked {
  readonly registers: NetId[];
  readonly writes: { readonly memory: NetId; readonly port: WritePort }[];
  readonly checks: { readonly net: NetId; readonly cell: CheckCell }[];
}

export interface ResetPlan {
  readonly signal: NetId;
  readonly activeLow: boolean;
  readonly registers: NetId[];
}

/** What all timed runs of a design share. */
export class TimedProgram {
  readonly design: TimedDesign;
  readonly compiler: ConeCompiler;
  readonly ports: ReadonlyMap<string, { readonly port: Port }>;
  readonly generatedClocks: ReadonlyMap<Port, Clocked>;
  readonly gates: GatePlan[] = [];
  /** Or mutexes. */
  readonly hasGates: boolean;
  readonly tables: Uint8Array;
  /** For net `n`, entries `first[n]` up to `first[n + 1]` are the gates with a table that read it, as 16 × gate + shift. */
  readonly readers: { readonly first: Int32Array; readonly entries: Int32Array };
  readonly edges: readonly EdgePlan[];
  readonly resets: readonly ResetPlan[];
  private readonly cones = new Map<string, Cone>();

  constructor(readonly netlist: Netlist) {
    const design = (this.design = timedDesignOf(netlist));
    this.generatedClocks = generatedClocksOf(design);
    this.compiler = new ConeCompiler(design.cells);
    this.ports = new Map(design.ports.map((port) => [port.name, { port }]));

    const starts = new Map<ConeFunction, number>();
    let tableBytes = 0;
    const [edges, resets] = [new Map<string, EdgePlan>(), new Map<string, ResetPlan>()];
    const edgeOf = ({ clock, edge }: Clocked): EdgePlan => {
      const plan = edges.get(`${clock} ${edge}`) ?? { clock, edge, registers: [], writes: [], checks: [] };
      edges.set(`${clock} ${edge}`, plan);
      return plan;
    };
    const addReset = ({ reset }: RegisterCell, net: NetId): void => {
      if (!reset?.async) return;
      const { signal, activeLow } = reset;
      const plan = resets.get(`${signal} ${activeLow}`) ?? { signal, activeLow, registers: [] };
      resets.set(`${signal} ${activeLow}`, plan);
      plan.registers.push(net);
    };
    design.cells.forEach((cell, net) => {
      if (cell.kind === 'delay') {
        const cone = this.compiler.ofNets(cell.select === undefined ? [cell.input] : [cell.input, cell.select]);
        const isSmall =
          cell.select === undefined &&
          cone.sources.length <= MOST_TABLE_INPUTS &&
          cone.sources.every((each) => design.cells[each].width === 1 && design.cells[each].kind !== 'memory');
        if (isSmall && !starts.has(cone.run) && tableBytes < MOST_TABLE_BYTES) {
          starts.set(cone.run, tableBytes);
          tableBytes += 4 ** cone.sources.length;
        }
        this.gates.push({ net, cell, cone, table: isSmall ? (starts.get(cone.run) ?? -1) : -1 });
      } else if (cell.kind === 'register') {
        edgeOf(cell).registers.push(net);
        addReset(cell, net);
      } else if (cell.kind === 'memory')
        for (const port of cell.writes) edgeOf(port).writes.push({ memory: net, port });
      else if (cell.kind === 'check' && cell.timing && !cell.isInitial) edgeOf(cell.timing).checks.push({ net, cell });
    });
    this.tables = new Uint8Array(tableBytes).fill(UNFILLED);
    [this.edges, this.resets] = [[...edges.values()], [...resets.values()]];
    this.hasGates = design.cells.some(({ kind }) => kind === 'delay' || kind === 'mutex');
    this.readers = readersOf(this.gates, design.cells.length);
  }

  fill(gate: number, entry: number): number {
    const { cone, table } = this.gates[gate];
    return (this.tables[entry] = levelAt(cone, entry - table));
  }

  /** Compiled when it is first needed. */
  coneOf(roots: readonly Part[]): Cone {
    const key = roots.map(({ net, low, width }) => `${net} ${low} ${width}`).join();
    const cone = this.cones.get(key) ?? this.compiler.compile(roots);
    this.cones.set(key, cone);
    return cone;
  }

  /** A declared loop, or the state inside a gate, which is no gate of its own. */
  isInstant(net: NetId): boolean {
    const cell = this.design.cells[net];
    return cell.kind === 'delay' && cell.delays.every(({ rise, fall }) => rise.max + fall.max === 0);
  }

  partsOf(nets: readonly NetId[]): Part[] {
    return nets.flatMap((net) => chunksOf(net, this.design.cells[net].width));
  }

  shownBy({ message }: CheckCell): NetId[] {
    return message.filter(isShownValue).map(({ net }) => net);
  }
}

const SCRATCH = {
  state: { ...storeOf(MOST_TABLE_INPUTS), memories: new Map<NetId, never>(), faults: new Map<NetId, never>() },
  nets: Int32Array.from(range(MOST_TABLE_INPUTS)),
  out: new Int32Array(2),
};

function levelAt({ run }: Cone, index: number): number {
  const { state, nets, out } = SCRATCH;
  for (const source of nets) {
    state.unknown[source] = (index >> (2 * source + 1)) & 1;
    state.value[source] = (index >> (2 * source)) & 1 & ~state.unknown[source];
  }
  run(state, nets, out);
  return out[1] ? UNKNOWN : out[0];
}

function readersOf(gates: readonly GatePlan[], nets: number): TimedProgram['readers'] {
  const first = new Int32Array(nets + 2);
  const tabled = [...gates.keys()].filter((gate) => gates[gate].table >= 0);
  for (const gate of tabled) for (const source of gates[gate].cone.sources) first[source + 2]++;
  for (let net = 2; net < first.length; net++) first[net] += first[net - 1];
  const entries = new Int32Array(first[nets + 1]);
  for (const gate of tabled)
    gates[gate].cone.sources.forEach((source, place) => (entries[first[source + 1]++] = 16 * gate + 2 * place));
  return { first, entries };
}

const programs = new WeakMap<Netlist, TimedProgram>();

export function timedProgramOf(netlist: Netlist): TimedProgram {
  const program = programs.get(netlist) ?? new TimedProgram(netlist);
  programs.set(netlist, program);
  return program;
}
