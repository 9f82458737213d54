import { applyBinary } from '@plesio/hdl-core/internal';
import { readSlots, writeSlots } from '../lower/layout.js';
import type { CompiledModule, Host } from '../wasm/module.js';
import type { Observer } from './observer.js';
import { PowerUp } from './power-up.js';
import type { Exports } from './linker.js';
import type { Program } from './program.js';
import type { Random } from './random.js';

/** What a run is told by the code. */
export type Listener = Pick<Host, 'report' | 'planEdge' | 'probe'>;

const PAGE = 65_536;
const MOST_IDLE_MACHINES = 4;

interface Pool {
  readonly powerUp: PowerUp;
  readonly idle: Machine[];
}

const pools = new WeakMap<Program, Pool>();

/** A program's code joined to a memory. Mapping a memory is slow, so a machine serves one run after another. */
export class Machine {
  /** The plain code, unless the machine has changed over. */
  code: Exports;
  private readonly plain: Exports;
  /** Replaced when the memory grows. */
  view: DataView;
  private bytes: Uint8Array;
  private readonly memory: WebAssembly.Memory;
  private readonly imports: WebAssembly.Imports;
  private readonly instances = new Map<CompiledModule, WebAssembly.Exports>();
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
      probe: (index) => this.listener?.probe(index),
      compute: (index) => this.compute(index),
    };
    this.imports = { host: { ...host, memory: this.memory } };
    this.code = this.plain = this.exportsOf(program.module) as unknown as Exports;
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
    this.changeOver();
    if (this.pool.idle.length < MOST_IDLE_MACHINES) this.pool.idle.push(this);
  }

  /** Goes on with other code for the same program or, given none, with the plain code. */
  changeOver(module?: CompiledModule): void {
    const other = module && (this.exportsOf(module) as unknown as Exports & { enter(): void });
    if (other !== this.code) other?.enter();
    this.code = other ?? this.plain;
  }

  /** Brings an observer's slots up to date. */
  observe({ module }: Observer): void {
    (this.exportsOf(module).observe as () => void)();
  }

  /** A module that was compiled after the program has slots of its own, for which the memory may have to grow. */
  private exportsOf(module: CompiledModule): WebAssembly.Exports {
    let exports = this.instances.get(module);
    if (!exports) {
      const missing = this.pagesNeeded() - this.bytes.length / PAGE;
      if (missing > 0) this.memory.grow(missing);
      this.view = new DataView(this.memory.buffer);
      this.bytes = new Uint8Array(this.memory.buffer);
      exports = new WebAssembly.Instance(module, this.imports).exports;
      this.instances.set(module, exports);
    }
    return exports;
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
