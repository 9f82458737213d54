import { execFileSync } from 'node:child_process';
import { elaborate, type Module, type Netlist } from 'plesio';
import type { Benchmark, Outputs } from '../benchmark.js';

type Top = Netlist['modules'][number];
type Port = Top['ports'][number];

export function runTool(command: string, args: readonly string[], cwd: string): string {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    throw new Error(`The benchmarks need ${command}. On Debian: apt-get install verilator iverilog g++ make`, {
      cause: error,
    });
  }
}

/** The names of a design's pins. */
export function pinsOf({ design }: Benchmark): Record<'clocks' | 'resets' | 'outputs', string[]> {
  const { ports } = topOf(design);
  const named = (wanted: (port: Port) => boolean): string[] => ports.filter(wanted).map((port) => port.name);
  return {
    clocks: named((port) => port.role === 'clock'),
    resets: named((port) => port.role === 'reset'),
    outputs: named((port) => port.direction === 'output'),
  };
}

/** Reads lines of the form `name = 123`. */
export function parseOutputs(text: string): Outputs {
  return Object.fromEntries(Array.from(text.matchAll(/^(\w+) = (\d+)$/gm), ([, name, value]) => [name, BigInt(value)]));
}

export function topOf(design: Module): Top {
  const { modules } = elaborate(design);
  return modules[modules.length - 1];
}
