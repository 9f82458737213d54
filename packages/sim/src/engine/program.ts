import { performance } from 'node:perf_hooks';
import { mayHaveCrossings } from '@plesio/analysis/internal';
import { DesignError, type Netlist } from '@plesio/hdl-core';
import { errorAt, type FlatDesign, grouped, type Port, topOf } from '@plesio/hdl-core/internal';
import { wordsOf } from '../codegen/statements.js';
import type { Slot } from '../lower/layout.js';
import { Lowering } from '../lower/lowering.js';
import { coneOf } from '../lower/words.js';
import type { Model } from '../metastability/instrument.js';
import type { MetastabilitySettings } from '../metastability/options.js';
import { Probes } from '../metastability/probes.js';
import type { CompiledModule } from '../wasm/module.js';
import { commitCode, resetCode, rootsOf, sampleCode, type Shadows, shadowsBetween, sourcesIn } from './event-code.js';
import { EventQueue } from './event-queue.js';
import { buildEvents, type Events } from './events.js';
import { Linker } from './linker.js';
import { prepare, type Prepared } from './prepare.js';
import { type ClockState, reserveClock } from './run-loop.js';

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
  /** The events on its edges, by index. */
  readonly rising?: number;
  readonly falling?: number;
  /** Whether anything can tell that the clock falls. */
  readonly needsFalling: boolean;
}

/** Addresses are 32 bits, and the code adds offsets to them. */
const MOST_BYTES = 2 ** 31;

/** A design compiled to WebAssembly, with the map of its memory. It holds no state of any run. */
export class Program {
  readonly design: FlatDesign;
  readonly lowering: Lowering;
  /** For a design with crossings, unless metastability is off. */
  readonly probes: Probes | undefined;
  readonly events: Events;
  readonly shadows: Shadows;
  readonly queue: EventQueue;
  /** The events that no clock pin sets off directly, by index. */
  readonly derived: readonly number[];
  /** By address of an input, register or memory: those of them whose trigger is computed from it. */
  readonly watchers = new Map<number, number[]>();
  /** By Verilog name. */
  readonly ports: ReadonlyMap<string, PortSlots>;
  /** One for each domain, and at least one. */
  readonly clocks: readonly ProgramClock[];
  readonly now: number;
  readonly limit: number;
  readonly stop: number;
  readonly module: CompiledModule;
  readonly compileMilliseconds: number;

  constructor(
    readonly netlist: Netlist,
    model?: Model,
  ) {
    const started = performance.now();
    const prepared = prepare(netlist, model);
    this.design = prepared.design;
    this.lowering = new Lowering(this.design.cells);
    const { layout, graph } = this.lowering;
    if (layout.size > MOST_BYTES) {
      const message = `The memories of this design take ${grouped(layout.size)} bytes; the simulator's limit is ${grouped(MOST_BYTES)}.`;
      throw new DesignError([errorAt(topOf(netlist).source, 'limit', message)]);
    }
    const { instruments } = prepared;
    this.now = instruments ? this.lowering.slotsOf(instruments.now)[0].address : layout.reserve(8);
    [this.limit, this.stop] = [layout.reserve(8), layout.reserve(8)];
    this.probes = instruments && new Probes(instruments, this.lowering);
    this.events = buildEvents(this.lowering, this.probes);
    this.shadows = shadowsBetween(this.events.events, layout);
    this.queue = new EventQueue(this.events.events, graph, layout, this.stop);

    const levels = this.clockLevels();
    this.derived = this.findDerivedEvents(levels);
    this.ports = new Map(this.design.ports.map((port) => [port.name, this.portSlots(port, prepared)]));
    this.clocks = this.clocksOn(levels);

    const linker = new Linker(this);
    this.module = linker.link(({ trigger, elements }) =>
      trigger.kind === 'reset'
        ? { commit: linker.compile(resetCode(elements, this.shadows)) }
        : {
            sample: linker.compile(sampleCode(graph, elements, this.shadows)),
            commit: linker.compile(commitCode(graph, elements, this.shadows)),
          },
    );
    this.compileMilliseconds = performance.now() - started;
  }

  /** A domain without a pin still has a clock, so that the testbench can count its cycles. */
  private clockLevels(): Slot[] {
    const { design, lowering } = this;
    const pins = design.domains.length > 0 ? design.domains.map((domain) => domain.clock) : [undefined];
    return pins.map((pin) =>
      pin === undefined ? lowering.layout.slot(1) : lowering.slotsOf(design.ports[pin].net)[0],
    );
  }

  private findDerivedEvents(levels: readonly Slot[]): number[] {
    const pins = levels.map((level) => this.lowering.graph.load(level));
    return this.events.events.flatMap(({ trigger: { kind, word } }, index) => {
      if ((kind === 'rising' || kind === 'falling') && pins.includes(word)) return [];
      for (const address of sourcesIn(coneOf([word]))) {
        if (!this.watchers.has(address)) this.watchers.set(address, []);
        this.watchers.get(address)?.push(index);
      }
      return [index];
    });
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

  private clocksOn(levels: readonly Slot[]): ProgramClock[] {
    const { lowering, design } = this;
    const { events, monitor } = this.events;
    const outputs = design.ports
      .filter((port) => port.direction !== 'input')
      .flatMap((port) => lowering.limbsOf(port.net));
    const data = coneOf(wordsOf(monitor, outputs).concat(events.flatMap(({ elements }) => rootsOf(elements))));
    return levels.map((level) => {
      const pin = lowering.graph.load(level);
      const [rising, falling] = ['rising', 'falling']
        .map((edge) => events.findIndex(({ trigger }) => trigger.kind === edge && trigger.word === pin))
        .map((index) => (index < 0 ? undefined : index));
      const needsFalling = falling !== undefined || this.watchers.has(level.address) || data.includes(pin);
      return { state: reserveClock(lowering.layout, level), rising, falling, needsFalling };
    });
  }
}

const programs = new WeakMap<Netlist, Map<Model | undefined, Program>>();

export function programOf(netlist: Netlist, metastability: MetastabilitySettings | undefined): Program {
  const model = metastability && mayHaveCrossings(netlist) ? (metastability.delays ? 'delays' : 'window') : undefined;
  const known = programs.get(netlist) ?? new Map<Model | undefined, Program>();
  let program = known.get(model);
  if (!program) programs.set(netlist, known.set(model, (program = new Program(netlist, model))));
  return program;
}
