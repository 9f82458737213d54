import type { Constraints } from 'plesio/toolchain';
import { writeFiles } from '@plesio/hdl-core/internal';
import { runYosys } from '../../packages/toolchain/src/yosys.js';
import { inFolder, runTool } from './tools.js';

/** Every command prints its name and arguments on a line, and a query gives its patterns. Nothing else is defined. */
const STUBS = `
foreach name {create_clock create_generated_clock set_max_delay set_min_delay set_bus_skew set_property} {
  proc $name args "puts \\"$name \\$args\\""
}
foreach name {get_ports get_clocks get_cells get_pins} {
  proc $name patterns "foreach each \\[split \\$patterns\\] { puts \\"$name \\$each\\" }; return $name"
}
source constraints.tcl`;

/** The commands that a constraint file runs in `tclsh`, each as its words. */
const runInTcl = (text: string): string[][] =>
  inFolder((folder) => {
    writeFiles(folder, [
      { name: 'constraints.tcl', text },
      { name: 'stubs.tcl', text: STUBS },
    ]);
    return runTool('tclsh', ['stubs.tcl'], folder)
      .trimEnd()
      .split('\n')
      .map((line) => line.split(' '));
  });

interface JsonModule {
  readonly ports: Record<string, { bits: unknown[] }>;
  readonly cells: Record<string, { type: string; connections: Record<string, unknown[] | undefined> }>;
  readonly netnames: Record<string, { bits: unknown[]; offset?: number; upto?: number }>;
}

interface Synthesised {
  /** By the query that finds them. Flip-flops and RAMs have the names that vendor tools give them. */
  readonly objects: Record<string, string[]>;
  readonly types: string[];
}

async function synthesised(files: Record<string, string>, top: string): Promise<Synthesised> {
  const reads = Object.keys(files).map((name) => `read_verilog -sv ${name}`);
  const pads = Object.values(files).some((text) => /\binout\b/.test(text)) ? '' : '-noiopad';
  const { read } = await runYosys(
    [...reads, `synth_xilinx ${pads} -noclkbuf -top ${top}`, 'write_json out.json'],
    files,
    { quiet: true },
  );
  const { modules } = JSON.parse(read('out.json')) as { modules: Record<string, JsonModule | undefined> };
  const [cells, types]: string[][] = [[], []];
  const walk = (module: JsonModule | undefined, path: string): void => {
    for (const [name, { type, connections }] of Object.entries(module?.cells ?? {})) {
      types.push(type);
      if (type.startsWith('RAM')) cells.push(path + name.replace(/\.\d+(\.|$)/, '_reg$&'));
      else if (!type.startsWith('FD')) walk(modules[type], `${path}${name}/`);
      for (const [net, { bits, offset = 0, upto }] of type.startsWith('FD')
        ? Object.entries(module?.netnames ?? {})
        : []) {
        const at = bits.indexOf(connections.Q?.[0]);
        const index = bits.length > 1 ? `[${offset + (upto ? bits.length - 1 - at : at)}]` : '';
        if (at >= 0) cells.push(path + net.replace(/(\[\d+\])*$/, '_reg$&') + index);
      }
    }
  };
  walk(modules[top], '');
  const ports = Object.entries(modules[top]?.ports ?? {}).flatMap(([name, { bits }]) =>
    bits.length > 1 ? bits.map((_, bit) => `${name}[${bit}]`) : name,
  );
  return { objects: { get_cells: cells, get_pins: cells.map((cell) => `${cell}/Q`), get_ports: ports }, types };
}

/** Brackets stand for themselves, and a wildcard stays within one level. */
export function matching(pattern: string, names: readonly string[]): string[] {
  const expression = new RegExp(
    `^${pattern
      .replace(/[.$[\]]/g, '\\$&')
      .replaceAll('*', '[^/]*')
      .replaceAll('?', '[^/]')}$`,
  );
  return names.filter((name) => expression.test(name));
}

/** Loads both files, and holds every query to the synthesised design. The `commands` are those of the XDC. */
export async function loadedConstraints({ xdc, sdc }: Constraints, files: Record<string, string>, top: string) {
  const { objects, types } = await synthesised(files, top);
  const [commands, others] = [xdc, sdc].map(runInTcl);
  const clocks = commands.filter(([name]) => name.startsWith('create_')).map((words) => words[2]);
  const all: Record<string, string[]> = { ...objects, get_clocks: clocks };
  const queries = [...commands, ...others].filter(([name]) => name.startsWith('get_'));
  const unmatched = queries.filter(([query, pattern]) => matching(pattern, all[query]).length === 0);
  return { commands, queries: queries.length, unmatched, cells: objects.get_cells, types };
}
