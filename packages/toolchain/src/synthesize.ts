import { toVerilog, type VerilogExport } from '@plesio/backend-verilog';
import { checkChoice, checkOptionNames, type Module, type Netlist } from '@plesio/hdl-core';
import { runYosys } from './yosys.js';

const SCRIPTS = { ice40: 'synth_ice40', ecp5: 'synth_ecp5', xilinx: 'synth_xilinx -flatten' };

export type Target = keyof typeof SCRIPTS;
export const TARGETS = Object.freeze(Object.keys(SCRIPTS)) as readonly Target[];

export interface SynthesisResult {
  readonly target: Target;
  /** How many cells of each type the result has. */
  readonly cells: Readonly<Record<string, number>>;
  /** All that Yosys printed. */
  readonly log: string;
}

interface Statistics {
  readonly design: { readonly num_cells_by_type: Readonly<Record<string, number>> };
}

/** Synthesises the exported Verilog with Yosys. Throws a `YosysError` if its `check` finds a problem before or after. */
export async function synthesize(
  design: Module | Netlist | VerilogExport,
  options: { readonly target?: Target } = {},
): Promise<SynthesisResult> {
  checkOptionNames('synthesize', options, ['target']);
  const target = checkChoice('target', options.target ?? 'ice40', TARGETS);
  const { top, files, stubs } = 'stubs' in design ? design : toVerilog(design);

  // Module names are plain identifiers, so none can carry a command into the script.
  const { log, read } = await runYosys(
    [
      ...stubs.map(({ name }) => `read_verilog -lib ${name}`),
      ...files.map(({ name }) => `read_verilog ${name}`),
      `hierarchy -check -top \\${top}`,
      'proc',
      'check -assert',
      `${SCRIPTS[target]} -top \\${top}`,
      'check -assert',
      'tee -q -o statistics.json stat -json',
    ],
    Object.fromEntries([...stubs, ...files].map(({ name, text }) => [name, text])),
  );
  const counts = Object.entries((JSON.parse(read('statistics.json')) as Statistics).design.num_cells_by_type);
  // Flattening leaves a marker for each instance, which is no hardware.
  return { target, cells: Object.fromEntries(counts.filter(([type]) => type !== '$scopeinfo')), log };
}
