import { protectSynchronizers } from '@plesio/analysis';
import { toVerilog } from '@plesio/backend-verilog';
import { checkChoice, checkOptionNames, type Module, type Netlist } from '@plesio/hdl-core';
import { isTimed, netlistOf, topOf } from '@plesio/hdl-core/internal';
import { runFrontEnd } from './import/front-end.js';
import { keepImportedStages } from './import/keep-stages.js';
import { WRAPPER } from './import/staging.js';
import { type Files, runYosys, YosysError } from './yosys.js';

const SCRIPTS = {
  ice40: 'synth_ice40',
  ecp5: 'synth_ecp5',
  xilinx: 'synth_xilinx -flatten',
  generic: 'synth -flatten',
};
const WRITERS = {
  json: 'write_json',
  blif: 'write_blif -param -attr -cname',
  edif: 'write_edif -pvector bra',
  verilog: 'write_verilog -noattr',
};

export type Target = keyof typeof SCRIPTS;
export const TARGETS = Object.freeze(Object.keys(SCRIPTS)) as readonly Target[];

export type NetlistFormat = keyof typeof WRITERS;
export const NETLIST_FORMATS = Object.freeze(Object.keys(WRITERS)) as readonly NetlistFormat[];

export interface SynthesisOptions {
  /** By default `'ice40'`. `'generic'` gives plain gates and flip-flops. */
  readonly target?: Target;
  /** The formats in which the result is wanted. `importVerilog` reads the `'verilog'` of the generic target. */
  readonly netlists?: readonly NetlistFormat[];
}

export interface SynthesisResult {
  readonly target: Target;
  /** How many cells of each type the result has. */
  readonly cells: Readonly<Record<string, number>>;
  readonly netlists: Readonly<Partial<Record<NetlistFormat, string>>>;
  /** All that Yosys printed. */
  readonly log: string;
}

interface Statistics {
  readonly design: { readonly num_cells_by_type: Readonly<Record<string, number>> };
}

interface Sources {
  readonly files: Files;
  /** They leave the design's top marked as such. */
  readonly commands: readonly string[];
}

/** Imported Verilog is synthesised from its own text. Module names are plain identifiers, so none can carry a command. */
async function sourcesOf(netlist: Netlist): Promise<Sources> {
  const { origin } = topOf(netlist);
  if (origin) {
    const { staging, allAsSystemVerilog } = await runFrontEnd(origin);
    const unwrap = [`setattr -mod -set top 1 ${WRAPPER}/top %M`, `delete ${WRAPPER}`, 'hierarchy -check'];
    return {
      files: staging.files,
      commands: [...staging.readCommands(allAsSystemVerilog), ...staging.wrapperCommands, ...unwrap],
    };
  }

  const { top, files: own, stubs } = toVerilog(protectSynchronizers(netlist));
  const files = Object.fromEntries([...stubs, ...own].map(({ name, text }) => [name, text]));
  const commands: string[] = [];
  const origins = new Set(netlist.modules.flatMap((module) => module.origin ?? []));
  for (const [index, each] of [...origins].entries()) {
    const { staging, allAsSystemVerilog } = await runFrontEnd(each, { prefix: `import${index}_` });
    Object.assign(files, staging.files);
    commands.push(...staging.readCommands(allAsSystemVerilog));
  }
  commands.push(
    ...stubs.map(({ name }) => `read_verilog -lib ${name}`),
    ...own.map(({ name }) => `read_verilog ${name}`),
  );
  return { files, commands: [...commands, `hierarchy -check -top \\${top}`] };
}

/** Synthesises a design with Yosys. Throws a `YosysError` if its `check` finds a problem before or after. */
export async function synthesize(design: Module | Netlist, options: SynthesisOptions = {}): Promise<SynthesisResult> {
  checkOptionNames('synthesize', options, ['target', 'netlists']);
  const formats = [options.netlists ?? []].flat().map((format) => checkChoice('A netlist', format, NETLIST_FORMATS));
  const target = checkChoice('target', options.target ?? 'ice40', TARGETS);
  const netlist = netlistOf(design);
  const { files, commands } = await sourcesOf(netlist);
  // Elaboration has refused every loop that is not declared.
  const hasLoops = isTimed(netlist);
  const keepsInstances = netlist.modules.some(({ cells }) =>
    cells.some((cell) => cell.kind === 'instance' && cell.isKept),
  );
  const check = (file: string): string => (hasLoops ? `tee -q -o ${file} check` : 'check -assert');
  // Assertions and prints are no hardware.
  const steps = [
    'proc',
    'delete t:$check t:$print',
    ...keepImportedStages(netlist),
    'opt_clean',
    check('before.txt'),
    SCRIPTS[target],
    // Kept gates and instances have been mapped one by one, and nothing optimises the design after this.
    ...(hasLoops || keepsInstances
      ? ['setattr -mod -unset keep_hierarchy', 'setattr -unset keep_hierarchy', 'flatten']
      : []),
    check('after.txt'),
    // Flattening leaves a marker for each instance.
    'delete t:$scopeinfo',
    'tee -q -o statistics.json stat -json',
    ...formats.map((format) => `${WRITERS[format]} netlist.${format}`),
  ];
  const { log, read } = await runYosys([...commands, ...steps], files);
  const problems = hasLoops
    ? (read('before.txt') + read('after.txt')).match(/^Warning: (?!found logic loop).*/gm)
    : null;
  if (problems) throw new YosysError(`Yosys failed: ${problems.slice(0, 10).join('\n')}`, log);
  const cells = (JSON.parse(read('statistics.json')) as Statistics).design.num_cells_by_type;
  const netlists = Object.fromEntries(formats.map((format) => [format, read(`netlist.${format}`)]));
  return { target, cells, netlists, log };
}
