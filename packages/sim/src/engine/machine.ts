import { applyBinary } from '@plesio/hdl-core/internal';
import { readSlots, writeSlots } from '../lower/layout.js';
import type { Host } from '../wasm/module.js';
import type { Observer } from './observer.js';
import { PowerUp } from './power-up.js';
import type { Exports, Program } from './program.js';
import type { Random } from './random.js';

/** What a run is told by the code. */
export type Listener = Pick<Host, 'report' | 'planEdge'>;

const PAGE = 65_536;
const MOST_IDLE_MACHINES = 4;

interface Pool {
  readonly powerUp: PowerUp;
  readonly idle: Machine[];
}

const pools = new WeakMap<Program, Pool>();

/** A program's code joined to a memory. Mapping a memory is slow, so a machine serves one run after another. */
export class Machine {
  readonly code: Exports;
  /** Replaced when the memory grows. */
  view: DataView;
  private bytes: Uint8Array;
  private readonly memory: WebAssembly.Memory;
  private readonly imports: WebAssembly.Imports;
  private readonly observers = new Map<Observer, () => void>();
  private listener: Listener | undefined;
  private isFresh = true;

  private constructor(
    readonly program: Program,
    private readonly pool: Pool,
  ) {
    this.memory = new WebAssembly.Memory({ initial: this.pagesNeeded() });
    this.view = new DataView(this.memory.buffer);
    this.bytes = new Uint8Array(this.memory.buffer);
    const host: Host = {
      report: (index) => this.listener?.report(index),
      planEdge: (index) => this.listener?.planEdge(index),
      compute: (index) => this.compute(index),
    };
    this.imports = { host: { ...host, memory: this.memory } };
    this.code = new WebAssembly.Instance(program.module, this.imports).exports as unknown as Exports;
  }

  /** A machine in its power-up state. */
  static acquire(program: Program, listener: Listener, random: Random | undefined): Machine {
    const pool = pools.get(program) ?? { powerUp: new PowerUp(program), idle: [] };
    pools.set(program, pool);
    const machine = pool.idle.pop() ?? new Machine(program, pool);
    pool.powerUp.apply(machine.bytes, machine.view, machine.isFresh, random);
    machine.isFresh = false;
    machine.listener = listener;
    return machine;
  }

  release(): void {
    this.listener = undefined;
    if (this.pool.idle.length < MOST_IDLE_MACHINES) this.pool.idle.push(this);
  }

  /** Brings an observer's slots up to date. */
  observe(observer: Observer): void {
    let run = this.observers.get(observer);
    if (!run) {
      this.memory.grow(Math.max(0, this.pagesNeeded() - this.bytes.length / PAGE));
      this.view = new DataView(this.memory.buffer);
      this.bytes = new Uint8Array(this.memory.buffer);
      run = new WebAssembly.Instance(observer.module, this.imports).exports.observe as () => void;
      this.observers.set(observer, run);
    }
    run();
  }

  private pagesNeeded(): number {
    return Math.ceil((this.program.lowering.layout.size + 1) / PAGE);
  }

  private compute(index: number): void {
    const { operator, width, left, right, result } = this.program.lowering.operators.hostCalls[index];
    writeSlots(
      this.view,
      result,
      applyBinary(operator, readSlots(this.view, left), readSlots(this.view, right), width),
    );
  }
}
