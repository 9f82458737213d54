import type { Module, Netlist } from '@plesio/hdl-core';
import { lowerTriStates, netlistOf, type NetlistModule, writeFiles } from '@plesio/hdl-core/internal';
import { Intentions } from './intentions.js';
import { ModuleText } from './module-text.js';
import { stubText } from './stubs.js';
import { resolveVariants } from './variants.js';

export interface VerilogFile {
  /** The module's name and `.v`. */
  readonly name: string;
  readonly text: string;
}

export interface VerilogExport {
  /** The name of the top module. */
  readonly top: string;
  /** One for each module, those that are instantiated before those that instantiate them. */
  readonly files: readonly VerilogFile[];
  /** An empty definition of each black box, for tools that do not know it. */
  readonly stubs: readonly VerilogFile[];
  /** The paths of the imported Verilog files whose modules it instantiates. */
  readonly imports: readonly string[];
}

/** A design as Verilog-2005. The same design always gives the same bytes. */
export function toVerilog(design: Module | Netlist): VerilogExport {
  const { netlist, names } = resolveVariants(lowerTriStates(netlistOf(design)));
  const { modules } = netlist;
  const surroundings = { modules, names, intentions: new Intentions(netlist) };
  const files: VerilogFile[] = [];
  const blackBoxes = new Map<string, NetlistModule[]>();
  modules.forEach((module, index) => {
    if (module.external) blackBoxes.set(module.name, [...(blackBoxes.get(module.name) ?? []), module]);
    else files.push({ name: `${names[index]}.v`, text: new ModuleText(index, surroundings).write() });
  });
  const stubs = [...blackBoxes]
    .filter(([, [{ origin }]]) => !origin)
    .map(([name, uses]) => ({ name: `${name}.v`, text: stubText(uses) }));
  const imports = [...new Set([...blackBoxes.values()].flat().flatMap(({ origin }) => origin?.files ?? []))];
  return { top: names[names.length - 1], files, stubs, imports };
}

/**
 * Writes one file for each module, and the stubs of black boxes into the subfolder `stubs`. No file is replaced until
 * all are complete. Returns their paths.
 */
export function writeVerilog(design: Module | Netlist | VerilogExport, folder: string): string[] {
  const { files, stubs } = 'stubs' in design ? design : toVerilog(design);
  return writeFiles(folder, [...files, ...stubs.map(({ name, text }) => ({ name: `stubs/${name}`, text }))]);
}
