import type { NetId } from '@plesio/hdl-core/internal';
import type { Cone, Fault, State } from './cone.js';
import type { Part } from './design.js';
import { EventHeap } from './event-heap.js';
import type { Gates } from './gates.js';
import { type Store, storeOf } from './levels.js';
import type { TimedProgram } from './program.js';
import { type Hearer, Listener, Probe, Reaction, type Reactor } from './reactors.js';

/** `delta`: in the next round of this instant. `settled`: once no round is left. `leaving`: when time is about to move on. */
export type Phase = 'delta' | 'settled' | 'leaving';

/** Has at most one event. Setting it again replaces that. */
export interface Timer {
  set(time: number): void;
  cancel(): void;
}

export class Oscillation extends Error {
  /** In the order in which they change. */
  constructor(readonly nets: readonly NetId[]) {
    super('The design does not settle.');
  }
}

const SPARE_ROUNDS = 1000;
const POOL_SIZE = 512;

/**
 * Time and state. An instant is a series of rounds: all that is due changes, then all that reads it reacts, and what
 * that writes is due in the next round. So no reaction sees another of its own round, and their order does not matter.
 */
export class Kernel implements State {
  readonly value: Int32Array;
  readonly unknown: Int32Array;
  readonly memories = new Map<NetId, Store>();
  readonly faults = new Map<NetId, Fault>();
  readonly transitions: Float64Array;
  readonly heap = new EventHeap();
  readonly probes: Probe[] = [];
  gates!: Gates;
  /** Femtoseconds since `epoch`, which moves on before they could lose a digit. */
  now = 0;
  epoch = 0n;
  /** Of this instant. Events that were scheduled earlier take effect in round 1. */
  round = 0;
  /** Ends `run` after this instant. */
  mustStop = false;
  private readonly queues: Record<Phase, Reactor[]> = { delta: [], settled: [], leaving: [] };
  private readonly listeners: (Reactor[] | undefined)[];
  private readonly timers: { readonly due: Float64Array; readonly fire: () => void }[] = [];
  private readonly clocks: Float64Array[] = [];
  private pool: Float64Array = new Float64Array(0);
  private pooled = 0;
  /** By length, where listeners leave their levels. */
  private readonly lent = new Map<number, Int32Array>();
  private readonly mostRounds: number;
  /** Each three numbers are a net and its two halves. */
  private writes: number[] = [];
  private deferred: (() => void)[] = [];
  /** What this instant has overwritten, in the same form. */
  private undo = new Int32Array(768);
  private undone = 0;
  private undoWords: (() => void)[] = [];
  private isSettling = false;
  private isTelling = false;

  constructor(readonly program: TimedProgram) {
    const { cells } = program.design;
    ({ value: this.value, unknown: this.unknown } = storeOf(cells.length));
    this.transitions = new Float64Array(cells.length);
    this.listeners = new Array<undefined>(cells.length).fill(undefined);
    this.mostRounds = SPARE_ROUNDS + 2 * cells.length;
  }

  get time(): bigint {
    return this.epoch + BigInt(this.now);
  }

  /** Room for times, which move with the epoch. */
  times(count: number, initial: number): Float64Array {
    const times = new Float64Array(count).fill(initial);
    this.clocks.push(times);
    return times;
  }

  /** The same from `at` on in an array that many share, since thousands of small ones would not stay in the cache. */
  pooledTimes(initial: readonly number[]): { times: Float64Array; at: number } {
    if (this.pooled + initial.length > this.pool.length)
      [this.pool, this.pooled] = [this.times(Math.max(POOL_SIZE, initial.length), NaN), 0];
    const at = this.pooled;
    this.pool.set(initial, at);
    this.pooled += initial.length;
    return { times: this.pool, at };
  }

  moveEpoch(): void {
    const { now } = this;
    for (const times of this.clocks) times.forEach((time, index) => (times[index] = time - now));
    this.heap.shift(now);
    [this.epoch, this.now] = [this.time, 0];
  }

  probe(roots: readonly Part[]): Probe {
    const probe = new Probe(this.coneOf(roots), this);
    this.probes.push(probe);
    return probe;
  }

  reactor(sources: readonly NetId[], phase: Phase, react: () => void): Reactor {
    const reactor = new Reaction(react, this.queues[phase]);
    this.subscribe(sources, reactor);
    return reactor;
  }

  /** Tells the levels of some nets whenever these may have changed. They are lent, also by the probe's `read`. */
  listen(nets: readonly NetId[], phase: Phase, hearer: Hearer | Hearer['hear']): Probe {
    const cone = this.coneOf(this.program.partsOf(nets));
    const out = this.lent.get(cone.roots.length) ?? new Int32Array(2 * cone.roots.length);
    this.lent.set(cone.roots.length, out);
    const listener = new Listener(cone, this, out, this.queues[phase], 'hear' in hearer ? hearer : { hear: hearer });
    this.probes.push(listener);
    this.subscribe(cone.sources, listener);
    return listener;
  }

  forget(probe: Probe): void {
    for (const net of probe.cone.sources)
      this.listeners[net] = this.listeners[net]?.filter((each) => each !== probe.reactor);
    const index = this.probes.lastIndexOf(probe);
    if (index >= 0) this.probes.splice(index, 1);
  }

  timer(fire: () => void): Timer {
    const due = this.times(1, NaN);
    const event = ~(this.timers.push({ due, fire }) - 1);
    return {
      set: (time) => this.heap.push((due[0] = time), event),
      cancel: () => void (due[0] = NaN),
    };
  }

  /** For an event or the testbench. A reaction must use `write`. */
  set(net: NetId, value: number, unknown: number): void {
    const [oldValue, oldUnknown] = [this.value[net], this.unknown[net]];
    if (oldValue === value && oldUnknown === unknown) return;
    if (this.undone === this.undo.length)
      this.undo = Int32Array.from({ length: 2 * this.undone }, (_, index) => this.undo[index]);
    const { undo, undone } = this;
    undo[undone] = net;
    undo[undone + 1] = oldValue;
    undo[undone + 2] = oldUnknown;
    this.undone = undone + 3;
    this.value[net] = value;
    this.unknown[net] = unknown;
    this.transitions[net]++;
    this.gates.hear(net, value + 2 * unknown - oldValue - 2 * oldUnknown);
    this.announce(net);
  }

  write(net: NetId, value: number, unknown: number): void {
    this.writes.push(net, value, unknown);
  }

  setWord(memory: NetId, address: number, value: number, unknown: number): void {
    const words = this.memories.get(memory);
    if (!words) return;
    const old = [value, unknown];
    const swap = (): void => {
      [old[0], words.value[address]] = [words.value[address], old[0]];
      [old[1], words.unknown[address]] = [words.unknown[address], old[1]];
    };
    swap();
    this.undoWords.push(swap);
    this.announce(memory);
  }

  /** In the next round. */
  defer(action: () => void): void {
    this.deferred.push(action);
  }

  /** Calls `read` on the state as it was before this instant. */
  before<T>(read: () => T): T {
    const { undo, value, unknown } = this;
    const swap = (at: number): void => {
      const net = undo[at];
      [undo[at + 1], value[net]] = [value[net], undo[at + 1]];
      [undo[at + 2], unknown[net]] = [unknown[net], undo[at + 2]];
    };
    for (let at = this.undone - 3; at >= 0; at -= 3) swap(at);
    for (const swapWord of this.undoWords.toReversed()) swapWord();
    const result = read();
    for (const swapWord of this.undoWords) swapWord();
    for (let at = 0; at < this.undone; at += 3) swap(at);
    return result;
  }

  /** Runs the rounds that are left of this instant. */
  settle(): void {
    if (this.isSettling) return;
    this.isSettling = true;
    try {
      this.runRounds();
    } finally {
      this.isSettling = false;
    }
  }

  /** The same, and then tells those who watch, who may change something again. */
  finishInstant(): void {
    this.settle();
    if (this.isTelling || this.queues.settled.length === 0) return;
    this.isTelling = true;
    try {
      for (let turns = 0; this.queues.settled.length > 0; turns++) {
        if (turns > SPARE_ROUNDS) throw new Oscillation(this.changedSince(this.undone >> 1));
        flush(this.queues.settled);
        this.settle();
      }
    } finally {
      this.isTelling = false;
    }
  }

  leaveInstant(): void {
    if (this.queues.leaving.length > 0) flush(this.queues.leaving);
  }

  /** At most so many instants, up to the time `limit`. Returns whether that is reached, or something has said to stop. */
  run(instants: number, limit: number): boolean {
    const { heap } = this;
    this.finishInstant();
    for (let left = instants; left > 0 && !this.mustStop; left--) {
      this.leaveInstant();
      if (this.now >= limit) return true;
      this.now = Math.min(heap.next, limit);
      this.round = this.undone = 0;
      if (this.undoWords.length > 0) this.undoWords = [];
      this.finishInstant();
      if (this.now === limit) return true;
      if (heap.size === 0) break;
    }
    return this.mustStop;
  }

  private coneOf(roots: readonly Part[]): Cone {
    const { program, faults } = this;
    return faults.size > 0 ? program.compiler.compile(roots, faults) : program.coneOf(roots);
  }

  private subscribe(sources: readonly NetId[], reactor: Reactor): void {
    for (const net of sources) (this.listeners[net] ??= []).push(reactor);
  }

  private announce(net: NetId): void {
    const listeners = this.listeners[net];
    if (listeners) for (const reactor of listeners) reactor.wake();
  }

  private runRounds(): void {
    const { heap, gates, now } = this;
    const reactors = this.queues.delta;
    let mark = 0;
    for (let rounds = 0; ; rounds++) {
      while (heap.next <= now) {
        const event = heap.pop();
        if (event >= 0) gates.fire(event);
        else this.fireTimer(~event);
      }
      if (this.writes.length + this.deferred.length > 0) this.commit();
      if (gates.dueCount + reactors.length === 0) return;

      this.round++;
      gates.react();
      if (reactors.length > 0) flush(reactors);
      if (rounds === this.mostRounds - SPARE_ROUNDS / 2) mark = this.undone;
      if (rounds > this.mostRounds) throw new Oscillation(this.changedSince(mark));
    }
  }

  private fireTimer(index: number): void {
    const { due, fire } = this.timers[index];
    if (due[0] !== this.now) return;
    due[0] = NaN;
    fire();
  }

  private commit(): void {
    const { writes, deferred } = this;
    for (let at = 0; at < writes.length; at += 3) this.set(writes[at], writes[at + 1], writes[at + 2]);
    writes.length = 0;
    if (deferred.length === 0) return;
    this.deferred = [];
    for (const action of deferred) action();
  }

  private changedSince(mark: number): NetId[] {
    const nets = new Set<NetId>();
    for (let at = mark - (mark % 3); at < this.undone; at += 3) nets.add(this.undo[at]);
    return [...nets];
  }
}

/** Those that are woken meanwhile wait for the next turn. */
function flush(queue: Reactor[]): void {
  const { length } = queue;
  for (let index = 0; index < length; index++) {
    queue[index].isDue = false;
    queue[index].react();
  }
  if (queue.length === length) queue.length = 0;
  else queue.splice(0, length);
}
