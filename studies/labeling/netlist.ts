import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Async, Bool, Input, log2Ceil, type Module, Output, UInt, Vec } from 'plesio';
import { RoundLabeler } from 'plesio/lib';
import { importVerilog, synthesize } from 'plesio/toolchain';
import { PROTOTYPE } from './runs.js';

type Bits = readonly (number | string)[];

interface MappedModule {
  readonly ports: Record<string, { readonly bits: Bits }>;
  readonly cells: Record<string, { readonly type: string; readonly connections: Record<string, Bits> }>;
}

export interface Size {
  readonly lookUpTables: number;
  readonly flipFlops: number;
  readonly logicCells: number;
}

/** On an iCE40, where a table shares its cell with a flip-flop that alone reads it, and with a carry of the same inputs. */
export async function sizeOf(design: Module): Promise<Size> {
  const { netlists } = await synthesize(design, { target: 'ice40', netlists: ['json'] });
  const { modules } = JSON.parse(netlists.json ?? '') as { modules: Record<string, MappedModule> };
  const cells = Object.values(modules[design.name].cells);
  const pins = [
    ...cells.flatMap(({ connections }) => Object.values(connections).flat()),
    ...Object.values(modules[design.name].ports).flatMap(({ bits }) => bits),
  ];
  const tables = new Set(cells.filter(({ type }) => type === 'SB_LUT4').map(({ connections }) => connections.O[0]));
  const inputs = cells.filter(({ type }) => type.startsWith('SB_DFF')).map(({ connections }) => connections.D[0]);
  const shared = inputs.filter((net) => tables.has(net) && pins.filter((pin) => pin === net).length === 2);
  const pairs = new Set(
    cells.filter(({ type }) => type === 'SB_LUT4').map(({ connections: { I1, I2 } }) => String([I1, I2])),
  );
  const loneCarries = cells.filter(
    ({ type, connections: { I0, I1 } }) => type === 'SB_CARRY' && !pairs.has(String([I0, I1])),
  );
  return {
    lookUpTables: tables.size,
    flipFlops: inputs.length,
    logicCells: tables.size + inputs.length - shared.length + loneCarries.length,
  };
}

/** The prototype's labeler as the gates and flip-flops that synthesis makes of it. */
export async function synthesizedLabeler(): Promise<ReturnType<typeof RoundLabeler>> {
  const { netlists } = await synthesize(RoundLabeler(PROTOTYPE), { target: 'generic', netlists: ['verilog'] });
  const file = resolve('build/studies/labeling-netlist.v');
  mkdirSync('build/studies', { recursive: true });
  writeFileSync(file, netlists.verilog ?? '');
  const ports = {
    count: Async(Input(UInt(log2Ceil(PROTOTYPE.modulus)))),
    rx: Async(Input(Vec(Bool, PROTOTYPE.nodes))),
    tx: Async(Output(Bool)),
    label: Async(Output(UInt(PROTOTYPE.width))),
  };
  return importVerilog(file, { ports });
}
