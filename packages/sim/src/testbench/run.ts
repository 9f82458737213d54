import type { Diagnostic } from '@plesio/hdl-core';
import { errorAt, formatTime, fullNameOf, isActiveLow, pathOf, scopeOf } from '@plesio/hdl-core/internal';
import { Clock, END_OF_TIME } from '../engine/clock.js';
import { STOP } from '../engine/event-queue.js';
import { Machine } from '../engine/machine.js';
import type { Observer } from '../engine/observer.js';
import type { PortSlots, Program } from '../engine/program.js';
import { Random } from '../engine/random.js';
import { OUTCOME } from '../engine/run-loop.js';
import { writeSlots } from '../lower/layout.js';
import { Injector } from '../metastability/injector.js';
import { runGoverned } from '../skipping/governor.js';
import { VcdRecorder } from '../waveform/vcd.js';
import { SimulationError, TestbenchError } from './errors.js';
import { messageOf } from './messages.js';
import type { Settings } from './options.js';

/** A level for an input or a pin, or a power-up value. */
export interface Preset {
  readonly input: Pick<PortSlots, 'driven' | 'enable'>;
  readonly bits: bigint;
}

/** One simulation from power-up: its machine, its clocks and its waveform. It knows nothing of tasks. */
export class Run {
  readonly clocks: readonly Clock[];
  /** What ended the run from inside the design. */
  failure: Error | undefined;
  /** How often a reset has been applied or released. */
  resetChanges = 0;
  readonly injector: Injector | undefined;
  /** Where the waveform that is kept for a failure has ended, if the run is too long for it. */
  waveformCutAt: bigint | undefined;
  private machine: Machine | undefined;
  private readonly recorder: VcdRecorder | undefined;
  private stepsToRecord: number;
  private outputsAreStale = true;
  private endTime = 0n;
  private openLine = '';

  constructor(
    readonly program: Program,
    private readonly settings: Settings,
    presets: readonly Preset[],
  ) {
    const { seed, randomStartup, vcd } = settings;
    const listener = {
      report: (index: number) => this.report(index),
      planEdge: (index: number) => this.clocks[index].planEdge(),
      probe: (index: number) => this.fail(this.injector?.probe(index)),
    };
    this.recorder = vcd === undefined ? undefined : new VcdRecorder(program, vcd);
    this.stepsToRecord = !this.recorder ? 0 : settings.keepsVcdOnlyOnFailure ? this.recorder.affordableSteps : Infinity;
    const machine = Machine.acquire(program, listener, randomStartup ? new Random(seed, 0) : undefined);
    this.machine = machine;
    const { probes } = program;
    const { metastability, clocks } = settings;
    this.injector = probes && metastability && new Injector(probes, machine, metastability, clocks, seed);
    if (this.injector && this.recorder)
      this.injector.listener = (net) => {
        if (this.waveformCutAt === undefined) this.recorder?.mark(net);
      };
    this.clocks = program.clocks.map(({ state, needsFalling }, index) => {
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
  }

  get seed(): number {
    return this.settings.seed;
  }

  get now(): bigint {
    return this.machine?.view.getBigUint64(this.program.now, true) ?? this.endTime;
  }

  /** Time does not pass this. */
  set limit(time: bigint) {
    this.view.setBigUint64(this.program.limit, time, true);
  }

  get view(): DataView {
    return this.checkLive().view;
  }

  /** The memory with all outputs settled. */
  get settled(): DataView {
    const machine = this.checkLive();
    if (this.outputsAreStale) machine.code.observe();
    this.outputsAreStale = false;
    return machine.view;
  }

  /** The machine may be serving another run by now, so nothing may touch it after the end. */
  checkLive(): Machine {
    if (this.machine) return this.machine;
    throw new TestbenchError(
      'The simulation has ended. Is an await missing, or was the dut kept beyond its testbench?',
    );
  }

  /** To be called after an input or the state has been written. */
  changed(mayTrigger: boolean): void {
    this.outputsAreStale = true;
    // Code that skips idle parts does not hear of changes from outside.
    const machine = this.checkLive();
    machine.changeOver();
    if (!mayTrigger) return;
    machine.code.settle();
    this.throwIfStopped();
  }

  drive({ input: { driven = [], enable }, bits }: Preset): void {
    writeSlots(this.view, driven, bits);
    if (enable) writeSlots(this.view, [enable], 1n);
  }

  resetPinOf(domain: number): PortSlots | undefined {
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

  /** All the resets change at once. */
  setResets(domains: readonly number[], active: boolean): void {
    for (const domain of domains) this.writeReset(domain, active);
    this.resetChanges++;
    this.changed(true);
  }

  observe(observer: Observer): DataView {
    const machine = this.checkLive();
    for (const clock of this.clocks) clock.updateLevel(this.now);
    machine.observe(observer);
    return machine.view;
  }

  /** Makes at most so many steps from edge to edge. Returns whether a target or the time limit has been reached. */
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

  /** Runs the checks that have no clock on the state as it is. */
  monitor(): void {
    this.checkLive().code.monitor();
    this.throwIfStopped();
  }

  /** Completes the waveform and gives the machine back. */
  end(hasFailed: boolean): void {
    const { machine } = this;
    if (!machine) return;
    this.endTime = this.now;
    this.machine = undefined;
    try {
      if (this.openLine !== '') this.settings.print(this.openLine);
      this.injector?.end();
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
    const site = events.checks[index];
    const { check, source, continues } = site.cell;
    const text = messageOf(site, this.view, this.now);
    if (check === 'print') {
      const lines = (this.openLine + text).split('\n');
      this.openLine = continues ? (lines.pop() ?? '') : '';
      for (const line of lines) this.settings.print(line);
      return;
    }
    const instance = pathOf(scopeOf(design, site.net)).join('.');
    const subject = check === 'contention' ? 'Contention' : `${check === 'assume' ? 'Assumption' : 'Assertion'} failed`;
    const message = `${subject} at ${formatTime(this.now)}${instance && ` in ${instance}`}${text ? `: ${text}` : '.'}`;
    this.fail(errorAt(source, check === 'contention' ? check : 'assertion', message));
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
