import { checkChoice, checkOptionNames, type Module, type Netlist } from '@plesio/hdl-core';
import { lowerTriStates, type NetId, netlistOf, type NetlistModule, writeFiles } from '@plesio/hdl-core/internal';
import { forSimulation, forSynthesis } from './forms.js';
import { Intentions } from './intentions.js';
import { ModuleText, type Surroundings } from './module-text.js';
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

export interface VerilogOptions {
  /** Writes the delays, and a model of each analog cell, for another simulator. By default the export is for synthesis. */
  readonly timed?: boolean;
}

function surroundingsOf(design: Netlist, isTimed = false): Surroundings {
  const { netlist, names } = resolveVariants(lowerTriStates(isTimed ? forSimulation(design) : forSynthesis(design)));
  return { modules: netlist.modules, names, intentions: new Intentions(netlist), isTimed };
}

/**
 * Tells what the export calls each step of a path, which is some instances from the top down and then a net. The names
 * end at a module that is defined elsewhere.
 */
export function exportedNames(design: Netlist): (path: readonly NetId[]) => string[] {
  const surroundings = surroundingsOf(design);
  const { modules } = surroundings;
  const texts = new Map<number, ModuleText>();
  return (path) => {
    const names: string[] = [];
    for (let index = modules.length - 1; names.length < path.length && !modules[index].external;) {
      const [text, net] = [texts.get(index) ?? new ModuleText(index, surroundings), path[names.length]];
      const cell = modules[index].cells[net];
      texts.set(index, text);
      names.push(text.nets.nameOf(net).replace(/^\\(.*) $/, '$1'));
      if (cell.kind === 'instance') index = cell.module;
    }
    return names;
  };
}

/** A design as Verilog-2005. The same design always gives the same bytes. */
export function toVerilog(design: Module | Netlist, options: VerilogOptions = {}): VerilogExport {
  checkOptionNames('toVerilog', options, ['timed']);
  const surroundings = surroundingsOf(netlistOf(design), checkChoice('timed', options.timed ?? false, [true, false]));
  const { modules, names } = surroundings;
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
