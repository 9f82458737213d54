import { compileFunction } from '../codegen/encode.js';
import { type Statement, storeAll } from '../codegen/statements.js';
import { call, I32 } from '../wasm/instructions.js';
import { type CompiledModule, ModuleWriter } from '../wasm/module.js';
import { PHASES } from './event-queue.js';
import { changesOf, type SimEvent } from './events.js';
import type { Program } from './program.js';
import { type DirectEvent, runLoop } from './run-loop.js';

/** The functions of a linked module. */
export interface Exports {
  run(steps: number): number;
  /** Runs the events that changed inputs have set off. */
  settle(): void;
  observe(): void;
  snapshot(): void;
  monitor(): void;
}

/** An event's two functions, by index. One that would do nothing is left out. */
export interface EventFunctions {
  readonly sample?: number;
  readonly commit?: number;
}

/** Puts the functions of a program's events together with its clock generators and ports. */
export class Linker {
  readonly writer = new ModuleWriter();

  constructor(private readonly program: Program) {}

  compile(statements: readonly Statement[]): number | undefined {
    return statements.length === 0 ? undefined : compileFunction(statements, this.writer, this.program.lowering.layout);
  }

  /** A function that calls others. */
  sequence(...functions: (number | undefined)[]): number {
    return this.writer.addCode(
      [],
      functions.map((index) => (index === undefined ? [] : call(index))),
    );
  }

  link(functionsOf: (event: SimEvent) => EventFunctions): CompiledModule {
    const { writer, program } = this;
    const { lowering, events, queue, derived, now, limit, stop } = program;
    const nothing = this.sequence();
    const compiled = events.events.map((event, index): DirectEvent => ({
      index,
      ...this.withPrelude(event, functionsOf(event)),
      detect: this.detectorFor(changesOf(event.elements)),
    }));
    const table = writer.addToTable(compiled.flatMap((event) => PHASES.map((phase) => event[phase] ?? nothing)));
    const clocks = program.clocks.map(({ state, rising, falling }) => ({
      state,
      rising: rising === undefined ? undefined : compiled[rising],
      falling: falling === undefined ? undefined : compiled[falling],
      detect: this.detectorFor([state.level.address]),
    }));

    const ports = [...program.ports.values()];
    const outputs = ports.filter(({ port }) => port.direction !== 'input');
    const observe = this.compile(outputs.flatMap(({ port, value }) => storeAll(value, lowering.limbsOf(port.net))));
    const copies = ports.flatMap(({ value, sampled }) =>
      storeAll(
        sampled,
        value.map((slot) => lowering.graph.load(slot)),
      ),
    );
    const snapshot = this.sequence(observe, this.compile(copies));
    const monitor = this.compile(events.monitor);
    const drain = writer.addCode([I32, I32, I32], queue.drain(table));
    const loop = runLoop({
      clocks,
      now,
      limit,
      stop,
      snapshot,
      monitor,
      onResume: this.compile(program.probes?.onResume ?? []),
      derived: derived.length > 0 ? { queue, drain } : undefined,
    });

    writer.export('run', writer.addCode(loop.locals, loop.code, 'query'));
    writer.export('settle', this.sequence(this.compile(queue.detect(derived)), drain));
    writer.export('observe', this.sequence(observe));
    writer.export('snapshot', snapshot);
    writer.export('monitor', this.sequence(monitor));
    return writer.compile();
  }

  private withPrelude({ prelude }: SimEvent, functions: EventFunctions): EventFunctions {
    if (!prelude) return functions;
    return {
      ...functions,
      sample: this.sequence(...prelude.map((statements) => this.compile(statements)), functions.sample),
    };
  }

  private detectorFor(addresses: readonly number[]): number | undefined {
    const { queue, watchers } = this.program;
    return this.compile(queue.detect(new Set(addresses.flatMap((address) => watchers.get(address) ?? []))));
  }
}
