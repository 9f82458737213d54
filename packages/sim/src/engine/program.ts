import { DesignError, type Netlist } from '@plesio/hdl-core';
import { errorAt, type FlatDesign, grouped, type Port, topOf } from '@plesio/hdl-core/internal';
import { compileFunction } from '../codegen/encode.js';
import { type Statement, storeAll, wordsOf } from '../codegen/statements.js';
import type { Slot } from '../lower/layout.js';
import { Lowering } from '../lower/lowering.js';
import type { Word } from '../lower/words.js';
import { call, I32 } from '../wasm/instructions.js';
import { ModuleWriter } from '../wasm/module.js';
import { EventQueue, PHASES } from './event-queue.js';
import { buildEvents, type Events, type SimEvent, sourcesOf } from './events.js';
import { prepare, type Prepared } from './prepare.js';
import { type ClockState, type DirectEvent, type LoopClock, reserveClock, runLoop } from './run-loop.js';

/** Where the testbench finds a top-level port. */
export interface PortSlots {
  readonly port: Port;
  /** For an output or a pin, valid after `observe`. */
  readonly value: readonly Slot[];
  /** The value just before the instant at which tasks last woke. */
  readonly sampled: readonly Slot[];
  /** Where the testbench writes an input or a pin, and whether it drives that pin. */
  readonly driven?: readonly Slot[];
  readonly enable?: Slot;
  /** A change may set off events by itself, since it reaches a clock, an asynchronous reset or a latch. */
  readonly triggers: boolean;
}

export interface ProgramClock {
  readonly state: ClockState;
  /** Whether anything can tell that the clock falls. */
  readonly needsFalling: boolean;
}

/** The functions of the compiled module. */
export interface Exports {
  run(steps: number): number;
  /** Runs the events that changed inputs have set off. */
  settle(): void;
  observe(): void;
  snapshot(): void;
  monitor(): void;
}

/** Addresses are 32 bits, and the code adds offsets to them. */
const MOST_BYTES = 2 ** 31;

/** A design compiled to WebAssembly, with the map of its memory. It holds no state of any run. */
export class Program {
  readonly design: FlatDesign;
  readonly lowering: Lowering;
  readonly events: Events;
  readonly queue: EventQueue;
  /** By Verilog name. */
  readonly ports: ReadonlyMap<string, PortSlots>;
  /** One for each domain, and at least one. */
  readonly clocks: readonly ProgramClock[];
  readonly now: number;
  readonly limit: number;
  readonly stop: number;
  readonly module: WebAssembly.Module;
  private readonly writer = new ModuleWriter();
  /** By address of an input, register or memory: the events whose trigger is computed from it. */
  private readonly watchers = new Map<number, number[]>();

  constructor(readonly netlist: Netlist) {
    const prepared = prepare(netlist);
    this.design = prepared.design;
    this.lowering = new Lowering(this.design.cells);
    const { layout, graph } = this.lowering;
    if (layout.size > MOST_BYTES) {
      const message = `The memories of this design take ${grouped(layout.size)} bytes; the simulator's limit is ${grouped(MOST_BYTES)}.`;
      throw new DesignError([errorAt(topOf(netlist).source, 'limit', message)]);
    }
    [this.now, this.limit, this.stop] = [layout.reserve(8), layout.reserve(8), layout.reserve(8)];
    this.events = buildEvents(this.lowering);
    this.queue = new EventQueue(this.events.events, graph, layout, this.stop);

    const levels = this.clockLevels();
    const derived = this.findDerivedEvents(levels.map((level) => graph.load(level)));
    this.ports = new Map(this.design.ports.map((port) => [port.name, this.portSlots(port, prepared)]));
    const clocks = this.compileEvents(levels);
    const used = this.usedAsData(levels);
    this.clocks = clocks.map(({ state, falling }, index) => ({
      state,
      needsFalling: falling !== undefined || used[index],
    }));
    this.compileEntryPoints(clocks, derived);
    this.module = this.writer.compile();
  }

  private compile(statements: readonly Statement[]): number | undefined {
    return statements.length === 0 ? undefined : compileFunction(statements, this.writer, this.lowering.layout);
  }

  /** A domain without a pin still has a clock, so that the testbench can count its cycles. */
  private clockLevels(): Slot[] {
    const { design, lowering } = this;
    const pins = design.domains.length > 0 ? design.domains.map((domain) => domain.clock) : [undefined];
    return pins.map((pin) =>
      pin === undefined ? lowering.layout.slot(1) : lowering.slotsOf(design.ports[pin].net)[0],
    );
  }

  private findDerivedEvents(pins: readonly Word[]): number[] {
    return this.events.events.flatMap(({ trigger: { kind, word } }, index) => {
      if ((kind === 'rising' || kind === 'falling') && pins.includes(word)) return [];
      for (const address of sourcesOf([word])) {
        if (!this.watchers.has(address)) this.watchers.set(address, []);
        this.watchers.get(address)?.push(index);
      }
      return [index];
    });
  }

  private detectorFor(addresses: readonly number[]): number | undefined {
    return this.compile(this.queue.detect(new Set(addresses.flatMap((address) => this.watchers.get(address) ?? []))));
  }

  private portSlots(port: Port, { pinDrivers }: Prepared): PortSlots {
    const { lowering } = this;
    const { width } = lowering.cells[port.net];
    const pin = pinDrivers.get(port.net);
    const own = port.direction === 'input' ? lowering.slotsOf(port.net) : undefined;
    const driven = port.direction === 'inout' && pin ? lowering.slotsOf(pin.value) : own;
    const enable = pin && lowering.slotsOf(pin.enable)[0];
    const triggers = [...(driven ?? []), ...(enable ? [enable] : [])].some(({ address }) => this.watchers.has(address));
    return {
      port,
      value: own ?? lowering.layout.slots(width),
      sampled: lowering.layout.slots(width),
      driven,
      enable,
      triggers,
    };
  }

  private compileEvents(levels: readonly Slot[]): LoopClock[] {
    const { writer, lowering } = this;
    const nothing = writer.addCode([], []);
    const compiled = this.events.events.map((event, index): DirectEvent & SimEvent['trigger'] => {
      const functions = {
        sample: this.compile(event.sample),
        commit: this.compile(event.commit),
        detect: this.detectorFor(event.changes),
      };
      for (const phase of PHASES) writer.addToTable(functions[phase] ?? nothing);
      return { index, ...functions, ...event.trigger };
    });
    return levels.map((level) => {
      const on = (edge: string): DirectEvent | undefined =>
        compiled.find(({ kind, word }) => kind === edge && word === lowering.graph.load(level));
      return {
        state: reserveClock(lowering.layout, level),
        rising: on('rising'),
        falling: on('falling'),
        detect: this.detectorFor([level.address]),
      };
    });
  }

  /** For each clock, whether its level is read other than as the clock of a register. */
  private usedAsData(levels: readonly Slot[]): boolean[] {
    const { lowering, design, events } = this;
    const outputs = design.ports
      .filter((port) => port.direction !== 'input')
      .flatMap((port) => lowering.limbsOf(port.net));
    const statements = [...events.monitor, ...events.events.flatMap((event) => event.sample)];
    const read = sourcesOf(wordsOf(statements, outputs));
    return levels.map(({ address }) => read.has(address) || this.watchers.has(address));
  }

  private compileEntryPoints(clocks: readonly LoopClock[], derived: readonly number[]): void {
    const { writer, lowering, queue, now, limit, stop } = this;
    const ports = [...this.ports.values()];
    const sequence = (...functions: (number | undefined)[]): number =>
      writer.addCode(
        [],
        functions.map((index) => (index === undefined ? [] : call(index))),
      );

    const outputs = ports.filter(({ port }) => port.direction !== 'input');
    const observe = this.compile(outputs.flatMap(({ port, value }) => storeAll(value, lowering.limbsOf(port.net))));
    const copies = ports.flatMap(({ value, sampled }) =>
      storeAll(
        sampled,
        value.map((slot) => lowering.graph.load(slot)),
      ),
    );
    const snapshot = sequence(observe, this.compile(copies));
    const monitor = this.compile(this.events.monitor);
    const drain = writer.addCode([I32, I32, I32], queue.drain());
    const loop = runLoop({
      clocks,
      now,
      limit,
      stop,
      snapshot,
      monitor,
      derived: derived.length > 0 ? { queue, drain } : undefined,
    });

    writer.export('run', writer.addCode(loop.locals, loop.code, 'query'));
    writer.export('settle', sequence(this.compile(queue.detect(derived)), drain));
    writer.export('observe', sequence(observe));
    writer.export('snapshot', snapshot);
    writer.export('monitor', sequence(monitor));
  }
}

const programs = new WeakMap<Netlist, Program>();

export function programOf(netlist: Netlist): Program {
  let program = programs.get(netlist);
  if (!program) programs.set(netlist, (program = new Program(netlist)));
  return program;
}
