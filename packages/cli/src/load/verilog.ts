import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type ParameterValue, UsageError, withFile } from '@plesio/hdl-core/internal';
import type { SourceOptions } from '@plesio/toolchain/internal';
import { blameCall, pairsOf } from '../flags.js';
import { parseParameter } from './parameters.js';

export interface SourceFlags {
  readonly top?: string;
  readonly param?: readonly string[];
  readonly include?: readonly string[];
  readonly define?: readonly string[];
  /** Defines `FORMAL`, behind which Verilog keeps its assertions. */
  readonly isFormal?: boolean;
}

export const isVerilog = (path: string): boolean => /\.(s?vh?|vlog|verilog)$/i.test(path);

const PREFIXES: Readonly<Record<string, string>> = { b: '0b', o: '0o', d: '', h: '0x' };

/** A number, also as Verilog writes it (`8'hFF`), or else text. */
function verilogParameter(text: string): ParameterValue {
  const based = /^\d*'(b[01_]+|o[0-7_]+|d[\d_]+|h[\da-f_]+)$/i.exec(text)?.[1];
  if (based !== undefined) return BigInt(PREFIXES[based[0].toLowerCase()] + `0${based.slice(1).replaceAll('_', '')}`);
  const value = /^[US]Int\(|^Bool$/.test(text) ? text : parseParameter(text);
  if (typeof value === 'boolean') return Number(value);
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string' ? value : text;
}

/** Hands the command line's files and flags to something that reads Verilog. */
export async function withVerilog<T>(
  paths: readonly string[],
  flags: SourceFlags,
  read: (files: string[], options: SourceOptions) => Promise<T>,
): Promise<T> {
  const { top, param, include = [], define } = flags;
  for (const path of [...paths, ...include]) {
    const isFolder = withFile('read', path, () => statSync(path)).isDirectory();
    if (isFolder !== include.includes(path))
      throw new UsageError(`Cannot read ${path}: it is ${isFolder ? 'a' : 'no'} folder.`);
  }
  const parameters = Object.fromEntries(
    pairsOf('-p', param, 'WIDTH=8').map(([key, text]) => [key, verilogParameter(text)]),
  );
  const defines = Object.fromEntries(
    pairsOf(
      '-D',
      define?.map((text) => (text.includes('=') ? text : `${text}=1`)),
      'WIDTH=8',
    ),
  );
  try {
    return await read(
      paths.map((path) => resolve(path)),
      {
        top,
        parameters,
        includes: include.map((path) => resolve(path)),
        defines: { ...(flags.isFormal && { FORMAL: '1' }), ...defines },
      },
    );
  } catch (error) {
    throw blameCall(error);
  }
}
