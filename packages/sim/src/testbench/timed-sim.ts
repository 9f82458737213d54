import { UInt } from '@plesio/hdl-core';
import { describeValue, encodeScalar, maskOf, parseTime, ValueError } from '@plesio/hdl-core/internal';
import type { TimingEvent } from '../timed/circuit.js';
import { bitsOf, CHUNK, type Part } from '../timed/design.js';
import type { ViolationKind } from '../timed/flip-flop.js';
import { textOfLevels } from '../timed/levels.js';
import { partNamed, stateNameOf, stateWithin } from '../timed/paths.js';
import { TimedRun } from '../timed/run.js';
import { EDGES, type Edge } from '../timed/watchers.js';
import type { InDomain } from './dut-types.js';
import { homeOf } from './dut.js';
import { TestbenchError } from './errors.js';
import type { Run, Ticker } from './run.js';
import type { Scheduler } from './scheduler.js';

/** A scalar port of the dut, or a path: a signal (`'node.count'`), a bit (`'node.count[2]'`), a gate, or an instance's input. */
export type SignalRef = InDomain | string;
export type Level = boolean | number | bigint;
/** Text such as `'25ns'`, or femtoseconds. */
export type Duration = string | bigint;

/** What a testbench can do on the timed engine only. */
export interface TimedSim {
  /** Such as `'01xz'`, the highest bit first. */
  levels(signal: SignalRef): string;
  /** Waits for the `count`-th edge from now. `'any'` is every change, also of a word and to or from unknown. */
  edge(signal: SignalRef, edge?: Edge, count?: number): Promise<void>;
  /** Waits until the signal has a value, which may be at once. */
  waitFor(signal: SignalRef, value: Level): Promise<void>;
  /** Calls back with each new value, before time moves on. The callback may act, but not wait. Returns what ends that. */
  watch(signal: SignalRef, onChange: (levels: string, time: bigint) => void): () => void;
  /** Acts once, later, without a task. Returns what calls that off. */
  after(time: Duration, action: () => void): () => void;

  /** All that reads the signal sees this value until `release`. On an instance's input, only that instance does. */
  force(signal: SignalRef, value: Level | 'x' | 'z'): void;
  /** Likewise, with the opposite of whatever the signal is. */
  invert(signal: SignalRef): void;
  release(signal: SignalRef): void;
  /** Inverts the state of a register, latch or gate, or one bit of it, once. The circuit goes on from there. */
  upset(path: string): void;

  /** How often the gates, delays, latches and registers of an instance, or of the design, have changed. */
  transitions(path?: string): number;
  /** By path, how often a gate has had a change withdrawn before it came out. In silicon each may be a glitch. */
  hazards(): Record<string, number>;
  /** The latest thousand violations and late resolutions of flip-flops and mutexes. */
  timingEvents(): TimingEvent[];
  /** How many of each kind there have been. */
  timingCounts(): Record<ViolationKind, number>;
  onTimingEvent(listener: (event: TimingEvent) => void): void;
}

export function durationOf(time: Duration): bigint {
  if (typeof time !== 'bigint') return parseTime(time);
  if (time < 0n) throw new TestbenchError(`A duration cannot be negative, as ${time} fs is.`);
  return time;
}

export function bitsFor(value: Level, { width }: Pick<Part, 'width'>): bigint {
  try {
    return encodeScalar(UInt(width), typeof value === 'boolean' ? Number(value) : value);
  } catch (error) {
    throw error instanceof ValueError ? new TestbenchError(`Bad value for a signal: ${error.message}`) : error;
  }
}

function checkCallback(method: string, callback: unknown): void {
  if (typeof callback !== 'function')
    throw new TestbenchError(`${method} takes a function, not ${describeValue(callback)}.`);
}

const HOLDING = ['register', 'latch', 'delay'];

export abstract class TimedSimObject implements TimedSim {
  constructor(
    readonly run: Run,
    protected readonly scheduler: Scheduler,
  ) {}

  private get timed(): TimedRun {
    this.run.checkLive();
    if (this.run instanceof TimedRun) return this.run;
    throw new TestbenchError("Only the timed engine can do this. Pass the option engine: 'timed'.");
  }

  levels(signal: SignalRef): string {
    const part = this.partOf(signal);
    return textOfLevels(this.timed.levelsOf(part), part.width);
  }

  edge(signal: SignalRef, edge: Edge = 'rising', count = 1): Promise<void> {
    const part = this.partOf(signal);
    if (!EDGES.includes(edge)) throw new TestbenchError(`An edge is ${EDGES.join(', ')}, not ${describeValue(edge)}.`);
    if (!Number.isSafeInteger(count) || count < 0)
      throw new TestbenchError(`edge takes a whole number of edges, not ${describeValue(count)}.`);
    if (part.width > 1 && edge !== 'any')
      throw new TestbenchError(`'${nameOf(signal)}' has ${part.width} bits. Name one, or wait for 'any' edge.`);
    this.timed.finishInstant();
    return this.scheduler.waitForEdges(this.timed.tickerOf(part, edge, nameOf(signal)), count);
  }

  async waitFor(signal: SignalRef, value: Level): Promise<void> {
    const part = this.partOf(signal);
    const wanted = textOfLevels({ value: bitsFor(value, part), unknown: 0n }, part.width);
    while (this.levels(signal) !== wanted) await this.edge(signal, 'any');
  }

  watch(signal: SignalRef, onChange: (levels: string, time: bigint) => void): () => void {
    checkCallback('watch', onChange);
    const { timed } = this;
    timed.settle();
    return timed.watchers.watch(this.partOf(signal), (levels) => onChange(levels, timed.now));
  }

  after(time: Duration, action: () => void): () => void {
    checkCallback('after', action);
    return this.timed.watchers.after(durationOf(time), action);
  }

  force(signal: SignalRef, value: Level | 'x' | 'z'): void {
    const part = this.partOf(signal);
    const all = maskOf(part.width);
    const flip = value === 'x' ? 0n : value === 'z' ? all : bitsFor(value, part);
    this.timed.faults.set(part, { keep: 0n, flip, unknown: typeof value === 'string' ? all : 0n });
  }

  invert(signal: SignalRef): void {
    this.timed.faults.set(this.partOf(signal), { keep: -1n, flip: -1n, unknown: 0n });
  }

  release(signal: SignalRef): void {
    this.timed.faults.set(this.partOf(signal), { keep: -1n, flip: 0n, unknown: 0n });
  }

  upset(path: string): void {
    const { circuit, program } = this.timed;
    const { low, width } = this.partOf(path);
    const nets = stateWithin(program.design, path.replace(/\[\d+]$/, ''), HOLDING);
    const flips = maskOf(width) << BigInt(low);
    // The pieces of a word follow each other from its lowest bits up. A gate with feedback has two, which hold one bit.
    let next = 0;
    circuit.upset(nets, (net) => {
      const piece = { low: next, width: program.design.cells[net].width };
      if (path.endsWith(']')) next += piece.width;
      return path.endsWith(']') ? Number(BigInt.asIntN(CHUNK, bitsOf(flips, piece))) : -1;
    });
  }

  transitions(path = ''): number {
    const { kernel, program } = this.timed;
    this.timed.settle();
    return stateWithin(program.design, path, [...HOLDING, 'mutex'])
      .filter((net) => !program.isInstant(net))
      .reduce((sum, net) => sum + kernel.transitions[net], 0);
  }

  hazards(): Record<string, number> {
    const { kernel, program } = this.timed;
    this.timed.settle();
    const counts: Record<string, number> = {};
    for (const [net, count] of kernel.gates.withdrawn) {
      if (program.isInstant(net)) continue;
      const name = stateNameOf(program.design, net);
      counts[name] = (counts[name] ?? 0) + count;
    }
    return counts;
  }

  timingEvents(): TimingEvent[] {
    return this.timed.circuit.timingLog.slice(-1000);
  }

  timingCounts(): Record<ViolationKind, number> {
    return { ...this.timed.circuit.timingCounts };
  }

  onTimingEvent(listener: (event: TimingEvent) => void): void {
    checkCallback('onTimingEvent', listener);
    this.timed.circuit.onTimingEvent.push(listener);
  }

  /** That of an `Async` port which is declared synchronous. */
  protected generatedClockOf(port: unknown): Ticker | undefined {
    const { run } = this;
    if (!(run instanceof TimedRun)) return undefined;
    const handle = homeOf(port)?.scalars?.find((scalar) => scalar.handle)?.handle;
    return handle && run.generatedClocks.get(handle.port);
  }

  private partOf(signal: SignalRef): Part {
    const { timed } = this;
    const home = homeOf(signal);
    if (!home) return partNamed(timed.program, signal as string);
    const handle = home.run === timed && home.scalars?.length === 1 ? home.scalars[0].handle : undefined;
    if (handle) return timed.wholeOf(handle.port.net);
    throw new TestbenchError(`'${home.name}' is ${home.run === timed ? 'not one scalar' : 'a port of another run'}.`);
  }
}

export const nameOf = (signal: SignalRef): string => homeOf(signal)?.name ?? (signal as string);
