import type { Diagnostic } from '@plesio/hdl-core';
import {
  type CheckCell,
  errorAt,
  formatTime,
  isActiveLow,
  maskOf,
  type NetId,
  type Port,
} from '@plesio/hdl-core/internal';
import { END_OF_TIME, NEVER } from '../engine/edge-planner.js';
import { Random } from '../engine/random.js';
import type { MetastableEvent } from '../metastability/injector.js';
import { netNamed } from '../testbench/directory.js';
import { SimulationError, TestbenchError } from '../testbench/errors.js';
import { type CoverCount, coverCountOf, instancePathOf, type MemoryWords } from '../testbench/internals.js';
import { failureOf, messageOf, Printer } from '../testbench/messages.js';
import type { Settings } from '../testbench/options.js';
import {
  ENDED,
  type Moment,
  type PortHandle,
  type PortLevel,
  type Run,
  type RunClock,
  type Ticker,
} from '../testbench/run.js';
import { Circuit } from './circuit.js';
import { PinClock, SilentClock } from './clock.js';
import { declaredResetsOf, type ResetPin } from './declared-resets.js';
import { bitsOf, CHUNK, chunksOf, chunksOfPart, type Part } from './design.js';
import { Faults } from './faults.js';
import { type Kernel, Oscillation } from './kernel.js';
import { HIGH, type Levels, levelsIn, textOfLevels } from './levels.js';
import { partNamed, stateNameOf, stateWithin } from './paths.js';
import type { TimedProgram } from './program.js';
import type { Probe } from './reactors.js';
import { TimedRecorder } from './recorder.js';
import { type Edge, Watchers } from './watchers.js';

/** The kernel's times are exact up to twice this. */
const EPOCH_LENGTH = 2n ** 52n;
const MOST_NAMED = 12;
/** Instants after which a wait for a signal gives up, unless the run has a timeout. */
const PATIENCE = 50_000_000;

/** One run on the event-driven engine. */
export class TimedRun implements Run {
  readonly circuit: Circuit;
  readonly kernel: Kernel;
  readonly faults: Faults;
  readonly clocks: readonly RunClock[];
  readonly tickers: Ticker[];
  readonly watchers: Watchers;
  readonly generatedClocks = new Map<Port, Ticker>();
  readonly resetHold: bigint | undefined;
  limit = END_OF_TIME;
  resetChanges = 0;
  waveformCutAt: bigint | undefined;
  private failure: Error | undefined;
  private hasEnded = false;
  private waited = 0;
  private readonly resetPins: readonly ResetPin[];
  private readonly signalTickers = new Map<string, Ticker>();
  private readonly printer: Printer;
  private readonly recorder: TimedRecorder | undefined;
  private readonly probes = new Map<string, Probe>();
  private readonly covers = new Map<NetId, number>();
  /** The inputs that have been set since the design last settled. */
  private readonly poked = new Set<NetId>();

  constructor(
    readonly program: TimedProgram,
    private readonly settings: Settings,
    presets: readonly PortLevel[],
  ) {
    const { design } = program;
    this.printer = new Printer(settings.print);
    this.circuit = new Circuit(program, settings, {
      check: (net, cell, trigger) => this.check(net, cell, trigger),
      fail: (fault) => this.fail(fault),
      mark: (net) => this.recorder?.mark(net),
    });
    const kernel = (this.kernel = this.circuit.kernel);
    this.faults = new Faults(kernel);
    this.clocks = settings.clocks.map((plan, index) => {
      const { name = 'default', clock } = design.domains.at(index) ?? {};
      let random: Random | undefined;
      if (clock === undefined) return new SilentClock(name, kernel, plan);
      return new PinClock(
        name,
        kernel,
        design.ports[clock].net,
        plan,
        () => (random ??= new Random(settings.seed, index + 1)),
      );
    });
    this.tickers = [...this.clocks];
    this.watchers = new Watchers(kernel);
    this.resetPins = declaredResetsOf(design);
    if (this.resetPins.length > 0)
      this.resetHold = BigInt(Math.ceil(Math.max(...this.resetPins.map(({ hold }) => hold))));

    const isResetting = settings.resetEdges > 0;
    design.domains.forEach((_, domain) => this.writeReset(domain, isResetting));
    this.writeClocklessResets(isResetting);
    for (const { name, bits } of presets) this.drive(program.ports.get(name), bits);
    this.circuit.powerUp();
    this.recorder =
      settings.vcd === undefined
        ? undefined
        : new TimedRecorder(kernel, settings.vcd, settings.keepsVcdOnlyOnFailure, this.circuit.markable);
    for (const [port, { clock, edge }] of program.generatedClocks)
      this.generatedClocks.set(port, this.tickerOf(this.wholeOf(clock), edge, stateNameOf(design, clock)));
    this.guarded(() => kernel.settle());
  }

  get seed(): number {
    return this.settings.seed;
  }

  get now(): bigint {
    return this.kernel.time;
  }

  get missed(): { count: number; events: MetastableEvent[] } | undefined {
    const { count, log } = this.circuit.missed;
    return this.circuit.canMiss ? { count, events: log.slice(-1000) } : undefined;
  }

  get isAtRest(): boolean {
    return this.kernel.heap.size === 0;
  }

  checkLive(): void {
    if (this.hasEnded) throw new TestbenchError(ENDED);
  }

  throwIfStopped(): void {
    if (this.failure) throw this.failure;
  }

  /** Lets what the testbench has changed take effect. */
  settle(): void {
    this.checkLive();
    this.poked.clear();
    this.guarded(() => this.kernel.settle());
    this.throwIfStopped();
  }

  levelsOf(part: Part, when: Moment = 'settled'): Levels {
    this.settle();
    const probe = this.probeOf(part);
    return levelsIn(when === 'settled' ? probe.read() : this.kernel.before(() => probe.read()));
  }

  read({ port }: PortHandle, when: Moment): bigint {
    return this.known(port.name, this.wholeOf(port.net), when);
  }

  readSmall({ port }: PortHandle, when: Moment): number {
    this.settle();
    const probe = this.probeOf(this.wholeOf(port.net));
    const [value, unknown] = when === 'settled' ? probe.read() : this.kernel.before(() => probe.read());
    return unknown === 0 ? value >>> 0 : Number(this.read({ port }, when));
  }

  /** Also tells those who watch, so that a wait that starts now does not count what has just been set off. */
  finishInstant(): void {
    this.settle();
    this.guarded(() => this.kernel.finishInstant());
  }

  tickerOf(part: Part, edge: Edge, name: string): Ticker {
    const key = `${part.net} ${part.low} ${part.width} ${edge}`;
    let ticker = this.signalTickers.get(key);
    if (!ticker) this.tickers.push((ticker = this.watchers.ticker(part, edge, name)));
    this.signalTickers.set(key, ticker);
    return ticker;
  }

  write(handle: PortHandle, bits: number | bigint): void {
    // Inputs of gates that are set one after the other change together, unless one is set twice.
    if (this.poked.has(handle.port.net)) this.settle();
    this.checkLive();
    this.poked.add(handle.port.net);
    this.drive(handle, BigInt(bits));
  }

  release({ port }: PortHandle): void {
    this.checkLive();
    const driver = this.program.design.pinDrivers.get(port.net);
    if (driver) this.setInput(driver.enable, 0n);
  }

  written(): void {
    if (!this.program.hasGates) this.settle();
  }

  hasReset(domain: number): boolean {
    return this.program.design.domains.at(domain)?.reset !== undefined;
  }

  isInReset(domain: number): boolean {
    const { ports, domains } = this.program.design;
    const { reset, resetStyle } = domains.at(domain) ?? {};
    const isActive = (port: Port, activeLow: boolean): boolean =>
      ((this.kernel.value[port.net] & 1) === HIGH) !== activeLow;
    return reset === undefined || resetStyle === undefined
      ? this.resetPins.some(({ port, activeLow }) => isActive(port, activeLow))
      : isActive(ports[reset], isActiveLow(resetStyle));
  }

  setResets(domains: readonly number[], active: boolean, clockless = false): void {
    this.settle();
    if (clockless) this.writeClocklessResets(active);
    for (const domain of domains) this.writeReset(domain, active);
    this.resetChanges++;
    this.settle();
  }

  peek(path: string): bigint {
    return this.known(path, partNamed(this.program, path), 'settled');
  }

  holdsState(net: NetId): boolean {
    const { pieces, cells } = this.program.design;
    return ['register', 'latch'].includes(cells[pieces.get(net)?.[0] ?? net].kind);
  }

  deposit(whole: NetId, bits: bigint): void {
    this.checkLive();
    const { pieces, cells } = this.program.design;
    const nets = pieces.get(whole) ?? [whole];
    const chunks = chunksOf(whole, cells[whole].width).map((part) => Number(BigInt.asIntN(CHUNK, bitsOf(bits, part))));
    this.circuit.upset(nets, (net) => chunks[nets.indexOf(net)] ^ this.kernel.value[net]);
  }

  scramble(path: string): void {
    this.checkLive();
    this.circuit.upset(stateWithin(this.program.design, path, ['register', 'latch', 'delay', 'memory']));
  }

  memory(path: string): MemoryWords {
    const { kernel } = this;
    const { design } = this.program;
    const whole = netNamed(design, path, 'memory');
    const pieces = (design.pieces.get(whole) ?? [whole]).flatMap((net) => {
      const words = kernel.memories.get(net);
      return words ? [{ net, words }] : [];
    });
    const { width } = design.cells[whole];
    return {
      width,
      depth: pieces[0].words.value.length,
      read: (address) => {
        this.settle();
        const levels = levelsIn(
          Int32Array.from(pieces.flatMap(({ words }) => [words.value[address], words.unknown[address]])),
        );
        return knownValue(`${path}[${address}]`, levels, width);
      },
      written: () => this.settle(),
      write: (address, word) => {
        this.checkLive();
        chunksOf(whole, width).forEach((part, index) =>
          kernel.setWord(pieces[index].net, address, Number(BigInt.asIntN(CHUNK, bitsOf(word, part))), 0),
        );
      },
    };
  }

  coverage(): CoverCount[] {
    const { design } = this.program;
    return design.cells.flatMap((cell, net) =>
      cell.kind === 'check' && cell.check === 'cover' ? coverCountOf(design, net, cell, this.covers.get(net) ?? 0) : [],
    );
  }

  advance(steps: number): boolean {
    const isOpenEnded = this.limit === END_OF_TIME && this.clocks.every(({ target }) => target === Infinity);
    const hasArrived = this.runFor(steps) || (isOpenEnded && (this.waited += steps) > PATIENCE);
    if (hasArrived) this.waited = 0;
    return hasArrived;
  }

  private runFor(steps: number): boolean {
    this.checkLive();
    const { kernel } = this;
    this.poked.clear();
    const due = this.clocks.reduce(
      (first, clock) => (clock instanceof SilentClock && clock.due < first ? clock.due : first),
      NEVER,
    );
    const ahead = (due < this.limit ? due : this.limit) - kernel.epoch;
    const isFar = ahead > EPOCH_LENGTH;
    kernel.mustStop = this.tickers.some(({ edges, target }) => edges >= target);
    const isIdle = (): boolean => this.isAtRest && due === NEVER && this.limit === END_OF_TIME;
    const hasArrived = this.guarded(() => {
      kernel.finishInstant();
      return isIdle() || kernel.run(steps, Number(isFar ? EPOCH_LENGTH : ahead));
    });
    this.throwIfStopped();
    this.waveformCutAt = this.recorder?.cutAt;
    if (!hasArrived || kernel.mustStop || isIdle() || !isFar) return hasArrived === true;
    kernel.moveEpoch();
    return false;
  }

  monitor(): void {
    this.guarded(() => {
      this.kernel.finishInstant();
      this.kernel.leaveInstant();
    });
    this.throwIfStopped();
  }

  end(hasFailed: boolean): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.printer.end();
    this.recorder?.end(hasFailed);
    this.waveformCutAt = this.recorder?.cutAt;
  }

  wholeOf(net: NetId): Part {
    return { net, low: 0, width: this.program.design.cells[net].width };
  }

  private setInput(net: NetId, bits: bigint): void {
    const { pieces, cells } = this.program.design;
    const nets = pieces.get(net) ?? [net];
    chunksOf(net, cells[net].width).forEach((part, index) =>
      this.kernel.set(nets[index], Number(BigInt.asIntN(CHUNK, bitsOf(bits & maskOf(cells[net].width), part))), 0),
    );
  }

  private drive(handle: PortHandle | undefined, bits: bigint): void {
    if (!handle) return;
    const driver = this.program.design.pinDrivers.get(handle.port.net);
    if (driver) this.setInput(driver.enable, 1n);
    this.setInput(driver?.value ?? handle.port.net, bits);
  }

  private writeReset(domain: number, active: boolean): void {
    const { ports, domains } = this.program.design;
    const { reset, resetStyle } = domains[domain];
    if (reset !== undefined) this.setInput(ports[reset].net, BigInt(active !== isActiveLow(resetStyle)));
  }

  private writeClocklessResets(active: boolean): void {
    for (const { port, activeLow } of this.resetPins) this.setInput(port.net, activeLow === active ? 0n : -1n);
  }

  private probeOf(part: Part): Probe {
    const key = `${part.net} ${part.low} ${part.width}`;
    const probe = this.probes.get(key) ?? this.kernel.probe(chunksOfPart(part));
    this.probes.set(key, probe);
    return probe;
  }

  private known(name: string, part: Part, when: Moment): bigint {
    return knownValue(name, this.levelsOf(part, when), part.width);
  }

  private check(net: NetId, cell: CheckCell, trigger: number): void {
    const { design } = this.program;
    if (cell.check === 'cover' || cell.check === 'print' || cell.check === 'contention') if (trigger !== HIGH) return;
    if (cell.check === 'cover') return void this.covers.set(net, (this.covers.get(net) ?? 0) + 1);
    const shown = this.program.shownBy(cell).map((each) => {
      const { value, unknown } = levelsIn(this.probeOf(this.wholeOf(each)).read());
      return { width: design.cells[each].width, bits: unknown === 0n ? value : undefined };
    });
    const text = messageOf(cell, shown, this.now);
    if (cell.check === 'print') this.printer.print(text, cell.continues);
    else
      this.fail(
        failureOf(
          cell,
          instancePathOf(design, net),
          this.now,
          trigger === HIGH ? text : `its condition is unknown${text && ` (${text})`}`,
        ),
      );
  }

  private fail(fault: Diagnostic): void {
    if (fault.rule === 'assertion' && !this.settings.assertions) return;
    this.failure ??= new SimulationError(fault, this.now);
    this.kernel.mustStop = true;
  }

  private guarded<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Oscillation)) throw error;
      const { design } = this.program;
      const names = [...new Set(error.nets.map((net) => stateNameOf(design, net)))];
      const loop = [...names.slice(0, MOST_NAMED), names.length > MOST_NAMED ? '…' : names[0]].join(' -> ');
      const message = `The design does not settle at ${formatTime(this.now)}: ${loop} keeps changing while no time passes.`;
      this.fail(errorAt(design.cells[error.nets[0]].source, 'oscillation', message, 'Give the loop a delay.'));
      return undefined;
    }
  }
}

function knownValue(name: string, levels: Levels, width: number): bigint {
  if (levels.unknown === 0n) return levels.value;
  throw new TestbenchError(
    `'${name}' is ${textOfLevels(levels, width)}, which is no number. Is a reset missing? sim.levels() reads such bits.`,
  );
}
