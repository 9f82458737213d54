import type { FlatDesign, NetId, Port } from '@plesio/hdl-core/internal';
import type { MetastableEvent } from '../metastability/injector.js';
import type { CoverCount, MemoryWords } from './internals.js';

/** What a task can wait for edges of. */
export interface Ticker {
  /** Since time 0. */
  readonly edges: number;
  /** `advance` returns after this edge. */
  target: number;
  readonly isStopped: boolean;
  /** Such as `edge 5 of the clock 'fast'`. */
  describe(edge: number): string;
}

export interface RunClock extends Ticker {
  readonly name: string;
  /** The clock ends its high phase and stays low. */
  stop(): void;
  /** The next rising edge comes one period after `from`. */
  start(from: bigint): void;
}

export const clockEdge = (name: string, edge: number): string => `edge ${edge} of the clock '${name}'`;

/** A port of the top, with what its engine needs to reach it. */
export interface PortHandle {
  readonly port: Port;
}

/** A level for an input or a pin, by its Verilog name. */
export interface PortLevel {
  readonly name: string;
  readonly bits: bigint;
}

/** `'sampled'` is just before the instant at which tasks last woke. */
export type Moment = 'settled' | 'sampled';

/** What all runs of a design on one engine share. */
export interface Compiled {
  readonly design: FlatDesign;
  /** By Verilog name. */
  readonly ports: ReadonlyMap<string, PortHandle>;
}

export const ENDED = 'The simulation has ended. Is an await missing, or was the dut kept beyond its testbench?';

/** One simulation from power-up, on either engine: its state, its clocks and its waveform. It knows nothing of tasks. */
export interface Run {
  readonly program: Compiled;
  readonly seed: number;
  readonly now: bigint;
  /** Time does not pass this. */
  limit: bigint;
  /** One for each domain, and at least one. */
  readonly clocks: readonly RunClock[];
  /** The clocks, and the signals whose edges a task has waited for. */
  readonly tickers: readonly Ticker[];
  /** Where registers have missed a change. Nothing, if none can. */
  readonly missed: { readonly count: number; readonly events: MetastableEvent[] } | undefined;
  /** Nothing will change unless the testbench acts. */
  readonly isAtRest: boolean;
  /** How often a reset has been applied or released. */
  readonly resetChanges: number;
  /** For how long the resets of clockless blocks must be held, if there are any. */
  readonly resetHold: bigint | undefined;
  /** Where the waveform that is kept for a failure has ended, if the run is too long for it. */
  readonly waveformCutAt: bigint | undefined;

  checkLive(): unknown;
  throwIfStopped(): void;

  read(handle: PortHandle, when: Moment): bigint;
  /** The same for at most 32 bits, with no BigInt on the way. */
  readSmall(handle: PortHandle, when: Moment): number;
  /** A pattern of bits. It takes effect by `written`, as does `release`. */
  write(handle: PortHandle, bits: number | bigint): void;
  release(handle: PortHandle): void;
  written(): void;

  hasReset(domain: number): boolean;
  isInReset(domain: number): boolean;
  /** They all change at once, and with `clockless` so do those of the clockless blocks. */
  setResets(domains: readonly number[], active: boolean, clockless?: boolean): void;

  peek(path: string): bigint;
  /** Whether it is a register or a latch, as `deposit` needs. */
  holdsState(net: NetId): boolean;
  deposit(net: NetId, bits: bigint): void;
  scramble(path: string): void;
  memory(path: string): MemoryWords;
  coverage(): CoverCount[];

  /** Makes at most so many steps from instant to instant. Returns whether a target or the time limit has been reached. */
  advance(steps: number): boolean;
  /** Runs the checks that have no clock on the state as it is. */
  monitor(): void;
  /** Completes the waveform. */
  end(hasFailed: boolean): void;
}

/** Sets several inputs at once. */
export function setPorts(run: Run, levels: readonly PortLevel[]): void {
  for (const { name, bits } of levels) {
    const handle = run.program.ports.get(name);
    if (handle) run.write(handle, bits);
  }
  run.written();
}
