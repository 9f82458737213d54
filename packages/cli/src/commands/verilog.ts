import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { protectSynchronizers } from '@plesio/analysis';
import { elaborate } from '@plesio/hdl-core';
import { toVerilog, writeVerilog } from '@plesio/backend-verilog';
import { UsageError } from '@plesio/hdl-core/internal';
import type { LoadedDesign } from '../load/design.js';
import { counted, type Output } from '../output.js';

export interface VerilogFlags {
  readonly output: string;
  readonly timed?: boolean;
}

export function folderOf({ output }: VerilogFlags): string {
  if (output === '') throw new UsageError('-o takes a folder, but is empty.');
  return output;
}

/** Returns the files that a tool must read, without the stubs of black boxes. */
export function verilog({ module }: LoadedDesign, flags: VerilogFlags, output: Output): string[] {
  const folder = folderOf(flags);
  const exported = toVerilog(protectSynchronizers(module), { timed: flags.timed });
  const { imports } = exported;
  const sources = elaborate(module)
    .modules.flatMap(({ origin }) => origin?.files ?? [])
    .map((path) => realpathSync(path));
  const clash = exported.files
    .map(({ name }) => join(folder, name))
    .find((path) => existsSync(path) && sources.includes(realpathSync(path)));
  if (clash !== undefined)
    throw new UsageError(`${clash} is a source of this design, and would be replaced. Choose another folder with -o.`);
  const files = writeVerilog(exported, folder);
  const listed = (heading: string, paths: readonly string[]): string[] =>
    paths.length > 0 ? [heading, ...paths.map((path) => `  ${path}`)] : [];
  const lines = [
    ...listed(`Wrote ${counted(files.length, 'Verilog file')}:`, files),
    ...listed('They instantiate modules of:', imports),
  ];
  output.result(lines.join('\n'), { top: module.name, files, imports });
  return [...imports, ...files.slice(0, exported.files.length)];
}
