import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { UsageError, writeFiles } from '@plesio/hdl-core/internal';
import { originOf, typesText } from '@plesio/toolchain/internal';
import { isVerilog, type SourceFlags, withVerilog } from '../load/verilog.js';
import type { Output } from '../output.js';

export interface TypesFlags extends SourceFlags {
  readonly clock?: readonly string[];
  readonly output?: string;
}

export async function types(paths: readonly string[], flags: TypesFlags, output: Output): Promise<void> {
  const { clock, output: file } = flags;
  const other = paths.find((path) => !isVerilog(path));
  if (other !== undefined) throw new UsageError(`types takes Verilog files, but this is '${other}'.`);
  if (file !== undefined && existsSync(file))
    throw new UsageError(`${file} exists, and may hold your corrections. Remove it, or choose another name.`);

  const folder = dirname(file ?? '.');
  const text = await withVerilog(paths, flags, (files, options) =>
    typesText(originOf(files, options, '.'), resolve(folder), clock),
  );
  if (file === undefined) output.result(text.trimEnd(), { text });
  else output.result(`Wrote ${file}.`, { text, files: writeFiles(folder, [{ name: basename(file), text }]) });
}
