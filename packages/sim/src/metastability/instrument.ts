import type { Family, SampledCrossing, SampledSource, Sampler, Samplers } from '@plesio/analysis/internal';
import { range } from '@plesio/hdl-core';
import {
  type BusDriver,
  CellTable,
  changed,
  type Clocked,
  combinationalOperandsOf,
  type FlatDesign,
  isActiveLow,
  type MemoryCell,
  type NetId,
  postOrder,
  type RegisterCell,
} from '@plesio/hdl-core/internal';
import { hashOf } from '../engine/random.js';
import { type Doubt, Doubts, type PinGroup } from './doubts.js';
import { StaleView } from './stale-view.js';

/** `delays` puts the missampling model in front of each synchronizer, and leaves the window to all else. */
export type Model = 'window' | 'delays';

/** A word on its way into a synchronizer, whose bits JavaScript holds back by writing to `late`. */
export interface Delayed {
  readonly net: NetId;
  readonly late: NetId;
}

/** A value that an edge may take wrongly. Just before the edge, `wrong` is copied to `mask`, which is applied to it. */
export interface Site {
  readonly sampler: Sampler;
  readonly timing: Clocked;
  readonly wrong: NetId;
  readonly mask: NetId;
  /** Nothing is wrong unless this is high. */
  readonly isAtRisk: NetId;
  /** High when the source of a crossing has changed inside the window. */
  readonly provoked: readonly (readonly [SampledCrossing, NetId])[];
  /** High when data that a control has declared stable is not. */
  readonly isTorn?: NetId;
  readonly delayed: readonly Delayed[];
}

export interface Instruments {
  readonly sites: readonly Site[];
  readonly crossings: readonly SampledCrossing[];
  readonly pinGroups: readonly PinGroup[];
  /** Inputs: the time, a number made from the seed, and the window of each family. */
  readonly now: NetId;
  readonly seed: NetId;
  readonly windows: ReadonlyMap<Family, NetId>;
}

/** Edges of both clocks before data is held to its contract, since until then state without a reset may be anything. */
const SETTLING_EDGES = 8n;

/** The design with the logic that models metastability. Its own nets keep their numbers. */
export function instrument(
  design: FlatDesign,
  samplers: Samplers,
  pinDrivers: ReadonlyMap<NetId, BusDriver>,
  model: Model,
): { design: FlatDesign; instruments: Instruments } {
  return new Instrumenter(design, samplers, pinDrivers, model).run();
}

class Instrumenter {
  private readonly table: CellTable;
  private readonly doubts: Doubts;
  private readonly seed: NetId;
  private readonly exposed: Uint8Array;
  /** By receiving family: the families of its sources. */
  private readonly foreign = new Map<Family, Map<NetId, Family>>();
  private readonly readsOf = new Map<NetId, NetId[]>();
  private readonly known = new Map<Family, Map<NetId, Doubt>>();
  private readonly views = new Map<string, StaleView>();

  constructor(
    private readonly design: FlatDesign,
    private readonly samplers: Samplers,
    pinDrivers: ReadonlyMap<NetId, BusDriver>,
    private readonly model: Model,
  ) {
    const { cells } = design;
    this.table = new CellTable([...cells]);
    this.doubts = new Doubts(this.table, samplers, pinDrivers);
    this.seed = this.doubts.input(32);
    this.exposed = new Uint8Array(cells.length);
    for (const { family, sources } of samplers.samplers) {
      const nets = this.foreign.get(family) ?? new Map<NetId, Family>();
      this.foreign.set(family, nets);
      for (const source of sources) for (const net of this.doubts.netsBehind(source.net)) nets.set(net, source.family);
    }
    for (const nets of this.foreign.values()) for (const net of nets.keys()) this.exposed[net] = 1;
    for (const net of postOrder(cells.length, cells.keys(), (user) => combinationalOperandsOf(cells[user]))) {
      const cell = cells[net];
      if (cell.kind === 'read' && this.exposed[cell.memory])
        this.readsOf.set(cell.memory, [...(this.readsOf.get(cell.memory) ?? []), net]);
      for (const operand of combinationalOperandsOf(cell)) this.exposed[net] |= this.exposed[operand];
    }
  }

  run(): { design: FlatDesign; instruments: Instruments } {
    const { table, doubts, samplers, seed } = this;
    const sites = samplers.samplers.flatMap((sampler) => {
      const cell = this.design.cells[sampler.net];
      table.source = cell.source;
      return cell.kind === 'register' ? [this.addRegister(sampler, cell)] : this.addWritePorts(sampler);
    });
    const { now, windows, pinGroups } = doubts;
    return {
      design: { ...this.design, cells: table.cells },
      instruments: { sites, crossings: samplers.crossings, pinGroups: [...pinGroups.values()], now, seed, windows },
    };
  }

  /** A late release of reset shows as the reset value in place of the next one. */
  private addRegister(sampler: Sampler, cell: RegisterCell): Site {
    const { table } = this;
    const { reset, next, width } = cell;
    const taken = (view: (net: NetId) => NetId): NetId => {
      if (!reset) return view(next);
      const active = reset.activeLow ? table.not(view(reset.signal)) : view(reset.signal);
      return table.mux(active, table.constant(width, reset.value), view(next));
    };
    const site = this.siteOf(sampler, cell, taken);
    const folds = reset?.async === false && this.exposed[reset.signal] === 1;
    const masked = table.binary('xor', folds ? taken((net) => net) : next, site.mask);
    table.cells[sampler.net] = changed(cell, { next: masked, reset: folds ? undefined : reset });
    return site;
  }

  private addWritePorts(sampler: Sampler): Site[] {
    const { table } = this;
    const cell = table.cells[sampler.net] as MemoryCell;
    const sites: Site[] = [];
    const writes = cell.writes.map((port) => {
      if (this.samplers.familyOf(port.clock) !== sampler.family) return port;
      const nets = [port.enable, port.address, port.data];
      const taken = (view: (net: NetId) => NetId): NetId => table.concat(nets.map(view));
      const [addressBits, dataBits] = [table.widthOf(port.address), table.widthOf(port.data)];
      const written = (view: (net: NetId) => NetId): NetId =>
        table.mux(view(port.enable), taken(view), table.zeros(1 + addressBits + dataBits));
      const site = this.siteOf(sampler, port, written);
      sites.push(site);
      const masked = table.binary(
        'xor',
        written((net) => net),
        site.mask,
      );
      return changed(port, {
        enable: table.slice(masked, 0, 1),
        address: table.slice(masked, 1, addressBits),
        data: table.slice(masked, 1 + addressBits, dataBits),
      });
    });
    table.cells[sampler.net] = changed(cell, { writes });
    return sites;
  }

  private siteOf(sampler: Sampler, timing: Clocked, taken: (view: (net: NetId) => NetId) => NetId): Site {
    const { table, doubts } = this;
    const { sources, name } = sampler;
    const real = taken((net) => net);
    const width = table.widthOf(real);
    const differenceIn = (view: StaleView): NetId =>
      table.binary(
        'xor',
        real,
        taken((net) => view.of(net)),
      );
    const base = { sampler, timing: { clock: timing.clock, edge: timing.edge }, mask: doubts.input(width) };
    const areSynchronized = sources.every(({ isSynchronized }) => isSynchronized);

    if (this.model === 'delays' && sources.some(({ isSynchronized }) => isSynchronized)) {
      const nets = new Set(
        sources.filter(({ isSynchronized }) => isSynchronized).flatMap(({ net }) => doubts.netsBehind(net)),
      );
      const lates = new Map(Array.from(nets, (net) => [net, doubts.input(table.widthOf(net))]));
      const wrong = differenceIn(
        new StaleView(
          table,
          (net) => this.exposed[net] === 1,
          (net) => lates.get(net),
        ),
      );
      const isLate = ({ net }: SampledSource): NetId =>
        table.any(doubts.netsBehind(net).flatMap((each) => lates.get(each) ?? []));
      const provoked = sources.map((source) => [source.crossing, isLate(source)] as const);
      return {
        ...base,
        wrong,
        isAtRisk: table.ones(1),
        provoked,
        delayed: Array.from(lates, ([net, late]) => ({ net, late })),
      };
    }

    const all = sources.map((source) => this.doubtsOf(source, sampler.family));
    const allOld = (): NetId => differenceIn(this.viewOf(sampler.family, timing, 'all'));
    // Logic that reads several bits may also see only some of them change, which is a glitch.
    const isCopy = areSynchronized || (sources.length === 1 && table.widthOf(sources[0].net) === 1);
    const possible = isCopy ? allOld() : differenceIn(this.viewOf(sampler.family, timing, 'some'));
    const isStrobed = sources.every((source) => source.isStrobed);
    return {
      ...base,
      wrong: table.and(possible, this.random(name, width, timing)),
      isAtRisk: table.any(all.flat().map(({ isRecent }) => isRecent)),
      provoked: sources.map(
        ({ crossing }, index) => [crossing, table.any(all[index].map(({ bits }) => bits))] as const,
      ),
      isTorn: isStrobed ? table.and(table.any([allOld()]), this.isSettled(sampler, timing)) : undefined,
      delayed: [],
    };
  }

  private doubtsOf({ net }: SampledSource, seenBy: Family): Doubt[] {
    const nets = this.table.cells[net].kind === 'memory' ? (this.readsOf.get(net) ?? []) : this.doubts.netsBehind(net);
    return nets.flatMap((each) => this.doubtOf(each, seenBy) ?? []);
  }

  private doubtOf(net: NetId, seenBy: Family): Doubt | undefined {
    const cell = this.design.cells[net];
    const family = this.foreign.get(seenBy)?.get(cell.kind === 'read' ? cell.memory : net);
    if (!family || cell.kind === 'memory') return undefined;
    const known = this.known.get(seenBy) ?? new Map<NetId, Doubt>();
    const doubt =
      known.get(net) ??
      (cell.kind === 'read' ? this.doubts.ofRead(cell, seenBy) : this.doubts.ofWord(net, family, seenBy));
    this.known.set(seenBy, known.set(net, doubt));
    return doubt;
  }

  /** The logic as one clock sees it with all, or a random part, of the latest changes undone. */
  private viewOf(family: Family, timing: Clocked, undone: 'all' | 'some'): StaleView {
    const { table } = this;
    const key = `${undone} ${this.doubts.keyOf(timing)}`;
    const flipsOf = (net: NetId): NetId | undefined => {
      const bits = this.doubtOf(net, family)?.bits;
      if (bits === undefined || undone === 'all') return bits;
      return table.and(
        bits,
        this.random(`${family.name} ${this.design.cells[net].name ?? ''} ${net}`, table.widthOf(net), timing),
      );
    };
    const view = this.views.get(key) ?? new StaleView(table, (net) => this.exposed[net] === 1, flipsOf);
    this.views.set(key, view);
    return view;
  }

  /** A hash of the seed, a name and the number of the edge. It has no state, so leaving one event out moves no other. */
  private random(name: string, width: number, timing: Clocked): NetId {
    const { table } = this;
    const word = (value: number): NetId => table.constant(32, BigInt(value));
    const spread = table.binary('mul', table.binary('add', this.doubts.edgesOf(timing), this.seed), word(0x9e3779b1));
    const folded = (net: NetId, by: number): NetId => table.binary('xor', net, table.binary('shr', net, word(by)));
    const parts = range(Math.ceil(width / 32)).map((part) => {
      const keyed = table.binary('xor', spread, word(hashOf(`${name} ${part}`)));
      const stirred = table.binary('mul', folded(keyed, 16), word(0x85ebca6b));
      return folded(table.binary('mul', folded(stirred, 13), word(0xc2b2ae35)), 16);
    });
    return table.resize(table.concat(parts), width);
  }

  private isSettled({ sources }: Sampler, timing: Clocked): NetId {
    const { table, design, doubts } = this;
    const senders = sources.map(({ net }) => design.cells[net]).filter((cell) => cell.kind === 'register');
    const early = [timing, ...senders].map((each) =>
      table.binary('lt', doubts.edgesOf(each), table.constant(32, SETTLING_EDGES)),
    );
    const resets = design.domains.flatMap(({ reset, resetStyle }) => {
      if (reset === undefined) return [];
      return isActiveLow(resetStyle) ? table.not(design.ports[reset].net) : design.ports[reset].net;
    });
    return table.not(table.any([...early, ...resets]));
  }
}
