import { surveyOf, withBusWatches } from '@plesio/analysis/internal';
import { bitsFor, type Netlist, range } from '@plesio/hdl-core';
import {
  type Cell,
  CellTable,
  changed,
  type CheckCell,
  type FlatDesign,
  type NetId,
  type NetlistModule,
  type Port,
  prune,
  scopeOf,
  topOf,
} from '@plesio/hdl-core/internal';
import { prepare } from '@plesio/sim/internal';
import { exposeState, type LooseState } from './state.js';

/** A port that is active for the first edges of every clock, and never again unless resets are free. */
export interface HeldReset {
  readonly port: string;
  readonly edges: number;
  readonly activeLow: boolean;
}

/** An input of the simulator, and the domain that it is the clock of, if it is one. */
export interface ModelPin {
  readonly net: NetId;
  readonly name: string;
  readonly width: number;
  readonly clockOf?: string;
}

/**
 * A design inside the harness that a proof needs. In each step any of its clocks may change. Its outputs are:
 * `bad`, once an assertion has failed; `risky`, also when one would at its next edge; `legal`, while the assumptions
 * hold and something moves; `broken`, which is `bad` after only legal steps; `started`, after reset; `alive`, once every
 * clock has had two more edges; and `pins` and `loose`, from which a counter-example is read.
 */
export interface Model {
  readonly module: NetlistModule;
  /** The steps of reset, in which all clocks run together. */
  readonly prefix: number;
  readonly pins: readonly ModelPin[];
  readonly loose: readonly (LooseState & { readonly width: number })[];
  readonly assertions: number;
  readonly assumptions: number;
}

/** The registers on this input keep their value for one step, whatever the clocks do. */
export const STEP = 'step';
export const MODEL = 'model';

export function modelOf(netlist: Netlist, resets: readonly HeldReset[], areResetsFree: boolean): Model {
  return new Harness(netlist, resets, areResetsFree).build();
}

class Harness {
  private readonly design: FlatDesign;
  private readonly pins: ModelPin[];
  private readonly table: CellTable;
  private readonly inputs: NetId[] = [];
  private readonly step: NetId;
  private readonly prefix: number;
  /** Counts the steps of the prefix, and then stays. */
  private readonly phase: NetId;
  private readonly started: NetId;
  private readonly isFirst: NetId;

  constructor(
    private readonly netlist: Netlist,
    private readonly resets: readonly HeldReset[],
    private readonly areResetsFree: boolean,
  ) {
    const { design, pinDrivers } = prepare(netlist);
    this.design = withBusWatches(design, surveyOf(netlist));
    const table = (this.table = new CellTable([...this.design.cells]));
    this.pins = design.ports.flatMap(({ name, net, direction, role, domain }) => {
      const driver = pinDrivers.get(net);
      const nets = driver ? [driver.enable, driver.value] : direction === 'input' ? [net] : [];
      const clockOf = role === 'clock' && domain !== undefined ? design.domains[domain].name : undefined;
      return nets.map((each) => ({ net: each, name, width: table.widthOf(each), clockOf }));
    });
    this.step = this.input(1);
    this.prefix = 2 * Math.max(0, ...resets.map(({ edges }) => edges));
    const last = BigInt(this.prefix);
    const width = Math.max(1, bitsFor(last));
    this.phase = this.stepped(width, (self) =>
      table.mux(table.equals(self, last), self, table.binary('add', self, table.constant(width, 1n))),
    );
    this.isFirst = table.not(this.stepped(1, () => table.ones(1)));
    this.started = table.equals(this.phase, last);
  }

  build(): Model {
    const { table, design, pins } = this;
    const { source } = topOf(this.netlist);
    const checks = design.cells.flatMap((cell, net) => (cell.kind === 'check' ? [{ cell, net }] : []));
    // What a child assumes, its parent must see to. Verilog has no such rule, and often keeps its properties in a child.
    const isVerilog = topOf(this.netlist).origin !== undefined;
    // What is outside is trusted not to fight the design over a pin.
    const isAssumed = ({ cell, net }: (typeof checks)[number]): boolean =>
      (cell.check === 'assume' && (isVerilog || cell.isInitial === true || !scopeOf(design, net).parent)) ||
      (cell.check === 'contention' && net >= design.scopes.reduce((sum, { size }) => sum + size, 0));
    const assumed = checks.filter(isAssumed).map(({ cell }) => cell);
    const asserted = checks
      .filter((each) => !isAssumed(each) && each.cell.check !== 'cover' && each.cell.check !== 'print')
      .map(({ cell }) => cell);

    const [bad, violated] = [asserted, assumed].map((cells) => table.any(cells.map((cell) => this.hasFired(cell))));
    const { wiring } = surveyOf(this.netlist).ledger.structure;
    const atEdge = ({ timing }: CheckCell): number | undefined => timing && wiring.edgeOf(timing);
    const imminent = asserted.map((cell) =>
      table.and(
        cell.trigger,
        table.not(
          table.any(
            assumed.filter((other) => other.timing && atEdge(other) === atEdge(cell)).map(({ trigger }) => trigger),
          ),
        ),
      ),
    );
    const loose = exposeState(table, [bad, violated]).map((each) => ({ ...each, width: table.widthOf(each.value) }));
    const legal = table.and(table.not(violated), this.drivePins(this.delayDerivedClocks()));
    const alive = pins.filter(({ clockOf }) => clockOf !== undefined).map(({ net }) => this.hasTicked(net));
    const wasIllegal = this.stepped(1, (self) => table.or(self, table.not(legal)));

    const outputs = {
      bad,
      risky: table.or(bad, table.and(this.started, table.any(imminent))),
      legal,
      broken: table.and(bad, table.and(legal, table.not(wasIllegal))),
      started: this.started,
      alive: alive.reduce((a, b) => table.and(a, b), table.ones(1)),
      pins: table.concat([...pins.map(({ net }) => net), table.zeros(1)]),
      loose: table.concat([...loose.map(({ value }) => value), table.zeros(1)]),
    };
    const ports = [
      ...this.inputs.map((net, index): Port => ({
        name: index === 0 ? STEP : `free${index}`,
        direction: 'input',
        role: 'data',
        net,
        source,
      })),
      ...Object.entries(outputs).map(([name, net]): Port => ({ name, direction: 'output', role: 'data', net, source })),
    ];
    // Nothing of the user's text reaches Yosys.
    const names = new Map(ports.filter(({ direction }) => direction === 'input').map(({ net, name }) => [net, name]));
    const bare = table.cells.map((cell, net): Cell => {
      if (cell.kind === 'check') return { kind: 'const', width: 0, source, value: 0n };
      return changed<Cell>(cell, {
        name: names.get(net),
        states: undefined,
        ...(cell.kind === 'register' && { attributes: undefined }),
      });
    });
    const kept = prune({ name: MODEL, source, ports, domains: [], cells: bare, claims: [] }, () => true);
    const cells = kept.cells.map((cell, net) =>
      cell.kind === 'register' || cell.kind === 'latch' ? changed<Cell>(cell, { name: `state${net}` }) : cell,
    );
    const assumptions = assumed.filter(({ check }) => check === 'assume').length;
    return { module: { ...kept, cells }, prefix: this.prefix, pins, loose, assertions: asserted.length, assumptions };
  }

  private hasFired({ trigger, timing, isInitial }: CheckCell): NetId {
    const { table } = this;
    if (isInitial) return table.and(trigger, this.isFirst);
    return timing ? table.register({ ...timing, width: 1, init: 0n }, (self) => table.or(self, trigger)) : trigger;
  }

  private hasTicked(clock: NetId): NetId {
    return range(2).reduce(
      (earlier) => this.table.register({ clock, edge: 'rising', width: 1, init: 0n }, () => earlier),
      this.started,
    );
  }

  /**
   * A register on a clock that another register makes sees that one's new values, as in the simulator, if its clock comes
   * a step late. Returns a net that is high while such an edge is on its way, if the design has any.
   */
  private delayDerivedClocks(): NetId | undefined {
    const { table, isFirst } = this;
    const { wiring, circuit } = surveyOf(this.netlist).ledger.structure;
    const { bits } = wiring;
    const late = new Map<NetId, NetId>();
    const isDirect = (clock: NetId): boolean =>
      clock >= this.design.cells.length ||
      circuit.families
        .logicOf(bits.level(clock) >> 1)
        .sources.every((bit) => wiring.inputs.get(bits.netOf(bit))?.port.role === 'clock');
    for (const [net, cell] of [...table.cells.entries()]) {
      if (cell.kind !== 'register' || isDirect(cell.clock)) continue;
      const clock =
        late.get(cell.clock) ??
        table.mux(
          isFirst,
          cell.clock,
          this.stepped(1, () => cell.clock),
        );
      late.set(cell.clock, clock);
      table.cells[net] = changed(cell, { clock });
    }
    return late.size === 0
      ? undefined
      : table.any(Array.from(late, ([clock, delayed]) => table.binary('xor', clock, delayed)));
  }

  /** Puts logic in the place of each input. Returns a net that is high in the steps that are worth looking at. */
  private drivePins(pending: NetId | undefined): NetId {
    const { table, design, pins, started, phase, isFirst } = this;
    const before = new Map(pins.map(({ net, width }) => [net, this.stepped(width, () => net)]));
    const lastOf = (net: NetId): NetId => before.get(net) ?? net;
    const moved = (net: NetId): NetId => table.not(table.binary('eq', net, lastOf(net)));
    const drive = (net: NetId, input: NetId): void =>
      void (table.cells[net] = { kind: 'wire', width: table.widthOf(net), source: table.source, input });

    const clocks = pins.filter(({ clockOf }) => clockOf !== undefined).map(({ net }) => net);
    const isBusy =
      pending === undefined
        ? table.zeros(1)
        : table.and(
            started,
            this.stepped(1, () => pending),
          );
    const hadCalmed =
      pending === undefined || this.prefix === 0
        ? table.ones(1)
        : this.stepped(1, (self) => table.or(self, table.and(started, table.not(isBusy))));
    const hasCalmed = table.or(hadCalmed, table.and(started, table.not(isBusy)));
    const isWaiting = table.or(isBusy, table.not(hadCalmed));
    for (const net of clocks) {
      const chosen = table.and(table.not(isFirst), table.mux(isWaiting, lastOf(net), this.input(1)));
      drive(net, table.mux(started, chosen, table.slice(phase, 0, 1)));
    }
    // A testbench acts once everything has settled, which with derived clocks takes a step of its own.
    const isCalm =
      pending === undefined ? table.ones(1) : table.and(started, table.not(table.any([isBusy, ...clocks.map(moved)])));

    const changes: NetId[] = [];
    for (const { net, name, width } of pins.filter(({ clockOf }) => clockOf === undefined)) {
      const port = design.ports.find((each) => each.name === name);
      const domain = port?.domain === undefined ? undefined : design.domains[port.domain];
      let mayChange = isCalm;
      if (domain?.clock !== undefined) {
        const clock = design.ports[domain.clock].net;
        const edge = table.and(moved(clock), domain.edge === 'rising' ? clock : table.not(clock));
        const owed =
          pending === undefined
            ? table.zeros(1)
            : this.stepped(1, (self) => table.and(table.or(self, edge), table.not(isCalm)));
        mayChange = table.and(isCalm, table.or(edge, owed));
      }
      const free = table.mux(table.or(isFirst, mayChange), this.input(width), lastOf(net));
      const held = this.resets.find(({ port: reset }) => reset === name);
      if (!held) drive(net, free);
      else {
        // With derived clocks, it ends as an input changes: once its last edge has reached them all.
        const end = table.constant(table.widthOf(phase), BigInt(Math.max(0, 2 * held.edges - 1)));
        const isActive =
          pending === undefined || held.edges === 0 ? table.binary('lt', phase, end) : table.not(hasCalmed);
        const level = (isOn: boolean): NetId => table.constant(1, BigInt(isOn !== held.activeLow));
        drive(
          net,
          table.mux(isActive, level(true), this.areResetsFree ? table.mux(started, free, level(false)) : level(false)),
        );
      }
      if (domain?.clock === undefined || pending !== undefined) changes.push(moved(net));
    }
    return clocks.length === 0 ? table.ones(1) : table.any([isFirst, isWaiting, ...clocks.map(moved), ...changes]);
  }

  private input(width: number): NetId {
    const net = this.table.append({ kind: 'input', width, source: this.table.source });
    this.inputs.push(net);
    return net;
  }

  /** Starts at 0. */
  private stepped(width: number, nextOf: (self: NetId) => NetId): NetId {
    return this.table.register({ clock: this.step, edge: 'rising', width, init: 0n }, nextOf);
  }
}
