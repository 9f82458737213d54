import type { Diagnostic } from '@plesio/hdl-core';
import { errorAt, formatTime, fullNameOf, isActiveLow, type NetId } from '@plesio/hdl-core/internal';
import { entryOf, readSlots, readSmall, type Slot, writeSlots, writeSmall } from '../lower/layout.js';
import { Injector } from '../metastability/injector.js';
import { runGoverned } from '../skipping/governor.js';
import { netNamed } from '../testbench/directory.js';
import { SimulationError, TestbenchError } from '../testbench/errors.js';
import { type CoverCount, coverCountOf, instancePathOf, type MemoryWords } from '../testbench/internals.js';
import { failureOf, messageOf, Printer } from '../testbench/messages.js';
import type { Settings } from '../testbench/options.js';
import { ENDED, type Moment, type Run } from '../testbench/run.js';
import { VcdRecorder } from '../waveform/vcd.js';
import { Clock } from './clock.js';
import { END_OF_TIME } from './edge-planner.js';
import { STOP } from './event-queue.js';
import { Machine } from './machine.js';
import { observerOf } from './observer.js';
import type { PortSlots, Program } from './program.js';
import { hashOf, Random } from './random.js';
import { OUTCOME } from './run-loop.js';
import { scrambleState, writeState } from './upsets.js';

/** A level for an input or a pin, or a power-up value. */
export interface Preset {
  readonly input: Pick<PortSlots, 'driven' | 'enable'>;
  readonly bits: bigint;
}

/** One run on the cycle engine. */
export class CycleRun implements Run {
  readonly clocks: readonly Clock[];
  readonly tickers: readonly Clock[];
  readonly isAtRest = false;
  readonly resetHold = undefined;
  readonly missed: Injector | undefined;
  resetChanges = 0;
  waveformCutAt: bigint | undefined;
  /** What ended the run from inside the design. */
  private failure: Error | undefined;
  private machine: Machine | undefined;
  private readonly recorder: VcdRecorder | undefined;
  private readonly printer: Printer;
  private stepsToRecord: number;
  private outputsAreStale = true;
  /** What has been written may set off events by itself. */
  private mayTrigger = false;
  private endTime = 0n;
  private upsets: Random | undefined;

  constructor(
    readonly program: Program,
    private readonly settings: Settings,
    presets: readonly Preset[],
  ) {
    const { seed, startup, vcd } = settings;
    this.printer = new Printer(settings.print);
    const listener = {
      report: (index: number) => this.report(index),
      planEdge: (index: number) => this.clocks[index].planEdge(),
      probe: (index: number) => this.fail(this.missed?.probe(index)),
    };
    this.recorder = vcd === undefined ? undefined : new VcdRecorder(program, vcd);
    this.stepsToRecord = !this.recorder ? 0 : settings.keepsVcdOnlyOnFailure ? this.recorder.affordableSteps : Infinity;
    const machine = Machine.acquire(program, listener, startup === 'random' ? new Random(seed, 0) : undefined);
    this.machine = machine;
    const { probes } = program;
    const { metastability, clocks } = settings;
    this.missed = probes && metastability && new Injector(probes, machine, metastability, clocks, seed);
    if (this.missed && this.recorder)
      this.missed.listener = (net) => {
        if (this.waveformCutAt === undefined) this.recorder?.mark(net);
      };
    this.clocks = this.tickers = program.clocks.map(({ state, needsFalling }, index) => {
      let random: Random | undefined;
      const name = program.design.domains.at(index)?.name ?? 'default';
      const bothEdges = needsFalling || vcd !== undefined || clocks[index].pulses.length > 0;
      return new Clock(name, machine, state, clocks[index], bothEdges, () => (random ??= new Random(seed, index + 1)));
    });
    this.limit = END_OF_TIME;

    machine.view.setUint8(program.queue.starting.address, 1);
    program.design.domains.forEach((_, domain) => this.writeReset(domain, settings.resetEdges > 0));
    for (const preset of presets) this.drive(preset);
    machine.code.settle();
    machine.view.setUint8(program.queue.starting.address, 0);
    machine.code.snapshot();
    this.mayTrigger = false;
  }

  get seed(): number {
    return this.settings.seed;
  }

  get now(): bigint {
    return this.machine?.view.getBigUint64(this.program.now, true) ?? this.endTime;
  }

  set limit(time: bigint) {
    this.view.setBigUint64(this.program.limit, time, true);
  }

  private get view(): DataView {
    return this.checkLive().view;
  }

  /** The memory with all outputs settled. */
  private get settled(): DataView {
    const machine = this.checkLive();
    if (this.outputsAreStale) machine.code.observe();
    this.outputsAreStale = false;
    return machine.view;
  }

  /** The machine may be serving another run by now, so nothing may touch it after the end. */
  checkLive(): Machine {
    if (this.machine) return this.machine;
    throw new TestbenchError(ENDED);
  }

  read(handle: PortSlots, when: Moment): bigint {
    return when === 'settled' ? readSlots(this.settled, handle.value) : readSlots(this.view, handle.sampled);
  }

  readSmall(handle: PortSlots, when: Moment): number {
    const { address, size } = (when === 'settled' ? handle.value : handle.sampled)[0];
    return readSmall(when === 'settled' ? this.settled : this.view, address, size);
  }

  write({ driven = [], enable, triggers }: PortSlots, bits: number | bigint): void {
    const { view } = this;
    if (typeof bits === 'number') writeSmall(view, driven[0].address, driven[0].size, bits);
    else writeSlots(view, driven, bits);
    if (enable) view.setUint8(enable.address, 1);
    this.mayTrigger ||= triggers;
  }

  release({ enable }: PortSlots): void {
    if (enable) this.view.setUint8(enable.address, 0);
    this.mayTrigger = true;
  }

  written(): void {
    this.outputsAreStale = true;
    // Code that skips idle parts does not hear of changes from outside.
    const machine = this.checkLive();
    machine.changeOver();
    if (!this.mayTrigger) return;
    this.mayTrigger = false;
    machine.code.settle();
    this.throwIfStopped();
  }

  drive({ input: { driven = [], enable }, bits }: Preset): void {
    writeSlots(this.view, driven, bits);
    if (enable) writeSlots(this.view, [enable], 1n);
    this.mayTrigger = true;
  }

  hasReset(domain: number): boolean {
    return this.resetPinOf(domain) !== undefined;
  }

  private resetPinOf(domain: number): PortSlots | undefined {
    const { design, ports } = this.program;
    const pin = design.domains.at(domain)?.reset;
    return pin === undefined ? undefined : ports.get(design.ports[pin].name);
  }

  isInReset(domain: number): boolean {
    const slot = this.resetPinOf(domain)?.value[0];
    return (
      !!slot && (this.view.getUint8(slot.address) === 1) !== isActiveLow(this.program.design.domains[domain].resetStyle)
    );
  }

  setResets(domains: readonly number[], active: boolean): void {
    for (const domain of domains) this.writeReset(domain, active);
    this.resetChanges++;
    this.mayTrigger = true;
    this.written();
  }

  peek(path: string): bigint {
    const machine = this.checkLive();
    const net = netNamed(this.program.design, path, 'signal');
    const observer = observerOf(this.program, `net ${net}`, () => [net]);
    for (const clock of this.clocks) clock.updateLevel(this.now);
    machine.observe(observer);
    return readSlots(machine.view, observer.slots[0]);
  }

  holdsState(net: NetId): boolean {
    return ['register', 'latch'].includes(this.program.design.cells[net].kind);
  }

  deposit(net: NetId, bits: bigint): void {
    writeState(this.program, this.view, this.program.lowering.slotsOf(net), bits);
    this.mayTrigger = true;
    this.written();
  }

  scramble(path: string): void {
    scrambleState(this.program, this.view, path, (this.upsets ??= new Random(this.seed, hashOf('upsets'))));
    this.mayTrigger = true;
    this.written();
  }

  memory(path: string): MemoryWords {
    const { design, lowering } = this.program;
    const net = netNamed(design, path, 'memory');
    const cell = design.cells[net];
    const slotsAt = (address: number): Slot[] => lowering.columnsOf(net).map((column) => entryOf(column, address));
    return {
      width: cell.width,
      depth: cell.kind === 'memory' ? cell.depth : 0,
      read: (address) => readSlots(this.view, slotsAt(address)),
      write: (address, bits) => this.drive({ input: { driven: slotsAt(address) }, bits }),
      written: () => this.written(),
    };
  }

  coverage(): CoverCount[] {
    const { design, events } = this.program;
    return events.checks.flatMap(({ cell, net, count }) =>
      count === undefined ? [] : coverCountOf(design, net, cell, this.view.getFloat64(count, true)),
    );
  }

  advance(steps: number): boolean {
    const machine = this.checkLive();
    this.outputsAreStale = true;
    let outcome: number = OUTCOME.paused;
    if (this.stepsToRecord === 0) outcome = runGoverned(machine, steps, this.settings.skipIdle);
    for (let step = 0; this.stepsToRecord > 0 && step < steps && outcome === OUTCOME.paused; step++) {
      this.recorder?.record(machine, this.now);
      if (--this.stepsToRecord === 0) this.waveformCutAt = this.now;
      outcome = machine.code.run(1);
    }
    if (outcome === OUTCOME.stopped) this.throwIfStopped();
    if (outcome === OUTCOME.idle) {
      machine.code.snapshot();
      machine.view.setBigUint64(this.program.now, machine.view.getBigUint64(this.program.limit, true), true);
    }
    return outcome !== OUTCOME.paused;
  }

  monitor(): void {
    this.checkLive().code.monitor();
    this.throwIfStopped();
  }

  /** It gives the machine back. */
  end(hasFailed: boolean): void {
    const { machine } = this;
    if (!machine) return;
    this.endTime = this.now;
    this.machine = undefined;
    try {
      this.printer.end();
      this.missed?.end();
      if (this.settings.keepsVcdOnlyOnFailure && !hasFailed) this.recorder?.discard();
      else
        this.recorder?.finish(
          this.waveformCutAt === undefined ? machine : undefined,
          this.waveformCutAt ?? this.endTime,
        );
    } finally {
      machine.release();
    }
  }

  private writeReset(domain: number, active: boolean): void {
    const slot = this.resetPinOf(domain)?.value[0];
    if (slot)
      this.view.setUint8(slot.address, Number(active !== isActiveLow(this.program.design.domains[domain].resetStyle)));
  }

  private report(index: number): void {
    const { design, events } = this.program;
    const { cell, net, shown } = events.checks[index];
    const values = shown.map((slots) => ({
      width: slots.reduce((sum, slot) => sum + slot.bits, 0),
      bits: readSlots(this.view, slots),
    }));
    const text = messageOf(cell, values, this.now);
    if (cell.check === 'print') this.printer.print(text, cell.continues);
    else this.fail(failureOf(cell, instancePathOf(design, net), this.now, text));
  }

  private fail(fault: Diagnostic | undefined): void {
    if (!fault || (fault.rule === 'assertion' && !this.settings.assertions)) return;
    this.failure ??= new SimulationError(fault, this.now);
    this.view.setUint32(this.program.stop, STOP.failed, true);
  }

  throwIfStopped(): void {
    const { design, events, queue, stop } = this.program;
    if (this.view.getUint32(stop, true) === STOP.oscillating) {
      const [{ net }] = events.events[this.view.getUint32(queue.waiting, true)].elements;
      const message = `The design does not settle at ${formatTime(this.now)}: '${fullNameOf(design, net)}' keeps changing while no time passes.`;
      const hint = 'Look for a loop through an open latch, a derived clock or an asynchronous reset.';
      this.failure ??= new SimulationError(errorAt(design.cells[net].source, 'oscillation', message, hint), this.now);
    }
    if (this.failure) throw this.failure;
  }
}
