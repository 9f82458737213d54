import { mayHaveCrossings, samplersOf, surveyOf } from '@plesio/analysis/internal';
import type { Diagnostic } from '@plesio/hdl-core';
import { errorAt, type FlipFlopModel, formatTime, type NetId } from '@plesio/hdl-core/internal';
import { hashOf, Random } from '../engine/random.js';
import type { MetastableEvent } from '../metastability/injector.js';
import { instancePathOf } from '../testbench/internals.js';
import type { Settings } from '../testbench/options.js';
import { CHUNK } from './design.js';
import { Doubter } from './doubter.js';
import { placeOf } from './draws.js';
import { FlipFlop, type Sampler, type ViolationKind } from './flip-flop.js';
import { Gates } from './gates.js';
import { Kernel } from './kernel.js';
import { maskOfChunk, storeOf } from './levels.js';
import { Mutex } from './mutex.js';
import { rulesFor, stateNameOf } from './paths.js';
import { setFirstLevels } from './power-up.js';
import type { TimedProgram } from './program.js';
import { attachEdge, attachLatch, attachReset, type CheckHandler } from './storage.js';

/** What a flip-flop with a timing model, or a mutex, has met with. */
export interface TimingEvent {
  /** `'unknown'`: it has sampled a bit that is. */
  readonly kind: ViolationKind;
  /** Of the register or the mutex. */
  readonly path: string;
  readonly bit: number;
  /** In femtoseconds. */
  readonly time: bigint;
  /** Likewise: how far the change was from the edge or, for `'metastable'`, how much later it has resolved. */
  readonly span: number;
}

export interface Listener {
  readonly check: CheckHandler;
  fail(fault: Diagnostic): void;
  /** A register has missed a change, or has become metastable. */
  mark(net: NetId): void;
}

const MOST_KEPT = 1000;

function keep<T>(log: T[], entry: T): void {
  if (log.push(entry) > 2 * MOST_KEPT) log.splice(0, MOST_KEPT);
}

/** The parts of one timed run, wired to its kernel. */
export class Circuit {
  readonly kernel: Kernel;
  readonly missed = { count: 0, log: new Array<MetastableEvent>() };
  readonly timingLog: TimingEvent[] = [];
  readonly timingCounts: Record<ViolationKind, number> = { setup: 0, hold: 0, metastable: 0, unknown: 0 };
  readonly onTimingEvent: ((event: TimingEvent) => void)[] = [];
  private readonly samplers = new Map<NetId, Sampler & { start(): void }>();
  /** They take note of the clocks' levels. */
  private readonly starters: (() => void)[];
  /** They wake what acts on a level and not on a change. */
  private readonly wakers: (() => void)[] = [];
  private readonly gateOf: ReadonlyMap<NetId, number>;
  private readonly upsets: Random;
  private proposed = 0;

  constructor(
    program: TimedProgram,
    private readonly settings: Settings,
    private readonly listener: Listener,
  ) {
    const kernel = (this.kernel = new Kernel(program));
    const { design } = program;
    const netsOf = (kind: string): NetId[] => [...design.cells.keys()].filter((net) => design.cells[net].kind === kind);
    const [registers, mutexes] = [netsOf('register'), netsOf('mutex')];
    const delayOf = rulesFor(design, 'delays', settings.delays, [
      ...program.gates.map(({ net }) => net),
      ...mutexes,
      ...registers,
    ]);
    const modelOf = rulesFor(design, 'flipFlops', settings.flipFlops, registers);
    const [draws, coins] = ['delays', 'coins'].map((name) => this.random(name));
    const place = (net: NetId): number => {
      const rule = delayOf(net);
      return placeOf(typeof rule === 'string' ? rule : 'instance', draws);
    };
    this.upsets = this.random('upsets');
    this.gateOf = new Map(program.gates.map(({ net }, gate) => [net, gate]));
    kernel.gates = new Gates(kernel, delayOf, draws);

    design.cells.forEach((cell, net) => {
      if (cell.kind === 'memory') kernel.memories.set(net, storeOf(cell.depth));
      else if (cell.kind === 'latch') this.wakers.push(attachLatch(kernel, net, cell));
      else if (cell.kind === 'mutex')
        new Mutex(kernel, net, cell, place(net), coins, (extra) =>
          this.log('metastable', instancePathOf(design, net), 0, extra),
        );
      else if (cell.kind === 'check' && !cell.timing && !cell.isInitial)
        kernel
          .listen([cell.trigger], 'leaving', ([value, unknown]) => value && !unknown && listener.check(net, cell, 1))
          .reactor?.wake();
      else if (cell.kind === 'register' && !cell.isIdeal) {
        // What is given for all others does not replace a register's own.
        const given = modelOf(net);
        const model = given === settings.flipFlops.get('*') ? (cell.model ?? given) : given;
        if (model)
          this.samplers.set(net, new FlipFlop(kernel, net, model, place(net), coins, this.reporterOf(net, model)));
      }
    });
    if (registers.length > this.samplers.size) this.addDoubters(coins);
    this.starters = program.edges.map((plan) => attachEdge(kernel, plan, this.samplers, listener.check));
    for (const plan of program.resets) this.wakers.push(attachReset(kernel, plan, this.samplers));
  }

  get canMiss(): boolean {
    return [...this.samplers.values()].some((sampler) => sampler instanceof Doubter);
  }

  /** The registers that a waveform may have to mark. */
  get markable(): Set<NetId> {
    const { wholes } = this.kernel.program.design;
    return new Set([...this.samplers.keys()].map((net) => wholes.get(net) ?? net));
  }

  /** With the inputs at their first levels. */
  powerUp(): void {
    const { kernel } = this;
    setFirstLevels(kernel, this.settings, this.random('startup'));
    for (const start of this.starters) start();
    for (const sampler of this.samplers.values()) sampler.start();
    for (const gate of kernel.program.gates.keys()) kernel.gates.resume(gate);
    for (const wake of this.wakers) wake();
    kernel.transitions.fill(0);
  }

  /** Gives state new values: random ones, or with `flips` those bits inverted. */
  upset(nets: readonly NetId[], flips?: (net: NetId) => number): void {
    const { kernel, upsets } = this;
    const { cells } = kernel.program.design;
    const next = (net: NetId, old: number): number =>
      (flips ? old ^ flips(net) : upsets.uint32()) & maskOfChunk(cells[net].width);
    for (const net of nets) {
      const [gate, words] = [this.gateOf.get(net), kernel.memories.get(net)];
      this.samplers.get(net)?.cancel();
      if (words) for (const at of words.value.keys()) kernel.setWord(net, at, next(net, words.value[at]), 0);
      else if (gate === undefined) kernel.set(net, next(net, kernel.value[net]), 0);
      else kernel.gates.overwrite(gate, next(net, kernel.value[net]));
    }
    for (const gate of nets.flatMap((net) => this.gateOf.get(net) ?? [])) kernel.gates.resume(gate);
    for (const wake of this.wakers) wake();
  }

  private random(name: string): Random {
    return new Random(this.settings.seed, hashOf(`timed ${name}`));
  }

  private log(kind: ViolationKind, path: string, bit: number, span: number): void {
    const event = { kind, path, bit, time: this.kernel.time, span };
    this.timingCounts[kind]++;
    keep(this.timingLog, event);
    for (const listener of this.onTimingEvent) listener(event);
  }

  /** Where a piece of a wide register begins. */
  private lowOf(net: NetId): number {
    const { pieces, wholes } = this.kernel.program.design;
    return CHUNK * (pieces.get(wholes.get(net) ?? -1)?.indexOf(net) ?? 0);
  }

  private reporterOf(net: NetId, model: FlipFlopModel): (kind: ViolationKind, bit: number, span: number) => void {
    const { design } = this.kernel.program;
    let path: string | undefined;
    return (kind, bit, span) => {
      path ??= stateNameOf(design, net);
      this.log(kind, path, this.lowOf(net) + bit, span);
      if (kind !== 'unknown') this.listener.mark(design.wholes.get(net) ?? net);
      if (model.onViolation !== 'fail' || (kind !== 'setup' && kind !== 'hold')) return;
      const [apart, needed] = [span, model[kind]].map((time) => formatTime(BigInt(Math.round(time))));
      const message =
        `${kind === 'setup' ? 'Set-up' : 'Hold'} violation at ${formatTime(this.kernel.time)}: the input of '${path}' changed ` +
        `${apart} ${kind === 'setup' ? 'before' : 'after'} its clock's edge, and it needs ${kind === 'setup' ? '' : 'more than '}${needed}.`;
      const hint = "For a synchronizer, give it a tau. To count these and go on, set onViolation: 'log'.";
      this.listener.fail(errorAt(design.cells[net].source, 'timing', message, hint));
    };
  }

  private addDoubters(random: Random): void {
    const { kernel, settings, missed } = this;
    const { netlist, design } = kernel.program;
    const { window, only } = settings.metastability ?? {};
    if (window === undefined || !mayHaveCrossings(netlist)) return;
    for (const { net: whole, name: register, family, sources: sampled } of samplersOf(surveyOf(netlist)).samplers) {
      const plan = family.domain === undefined ? undefined : settings.clocks[family.domain];
      const mayPause = plan !== undefined && plan.stalls.length + plan.pulses.length > 0;
      const longestPeriod = mayPause ? Number(plan.period.numerator / plan.period.denominator) : Infinity;
      const origins = new Set(sampled.map(({ net }) => design.pinDrivers.get(net)?.value ?? net));
      const sources = [...new Set(sampled.map(({ crossing }) => crossing.from.name))];
      for (const net of design.pieces.get(whole) ?? [whole]) {
        const cell = design.cells[net];
        if (cell.kind !== 'register' || this.samplers.has(net)) continue;
        const propose = (bits: number): boolean => {
          const number = ++this.proposed;
          if (only && !only.some(([first, last]) => first <= number && number <= last)) return false;
          missed.count++;
          keep(missed.log, {
            number,
            register,
            sources,
            time: kernel.time,
            bits: BigInt(bits >>> 0) << BigInt(this.lowOf(net)),
          });
          this.listener.mark(whole);
          return true;
        };
        const doubts = { window, longestPeriod, ownClock: plan ? undefined : cell.clock, origins, random, propose };
        this.samplers.set(net, new Doubter(kernel, net, doubts));
      }
    }
  }
}
