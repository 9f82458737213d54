import { join } from 'node:path';
import { formatDiagnostics, UsageError, writeFile } from '@plesio/hdl-core/internal';
import { type Bitstream, type Device, type PinMap, toBitstream } from '@plesio/toolchain';
import { blameCall, wholeNumberOf } from '../flags.js';
import type { DesignFlags, LoadedDesign } from '../load/design.js';
import { importFile, isScript } from '../load/import-file.js';
import { type Output, table, Verdict } from '../output.js';
import { check, mtbfOptionsOf } from './check.js';
import { checkDestination } from './destination.js';
import { printMtbf } from './mtbf.js';

export interface BitstreamFlags extends DesignFlags {
  readonly device: Device;
  readonly package?: string;
  readonly pins?: string;
  readonly seed?: string;
  readonly output?: string;
}

const RESOURCES = new Map(
  Object.entries({
    ICESTORM_LC: 'logic cells',
    ICESTORM_RAM: 'block RAMs',
    SB_IO: 'I/O cells',
    SB_GB: 'global buffers',
  }),
);

async function pinsOf(design: LoadedDesign, path: string | undefined): Promise<string | PinMap> {
  if (path !== undefined && !isScript(path)) return path;
  const exports = path === undefined ? undefined : await importFile(path);
  const pins = exports ? (exports.pins ?? exports.default) : design.pins;
  if (typeof pins === 'object' && pins !== null) return pins as PinMap;
  throw new UsageError(
    `Give the pins with --pins file.pcf, or export an object called pins from ${path ?? "the design's file"}.`,
  );
}

function describe({ device, package: housing, utilisation, clocks, crossings }: Bitstream): string {
  const used = Object.entries(utilisation)
    .filter(([name, figures]) => figures.used > 0 || name === 'ICESTORM_LC')
    .map(([name, { used, available }]) => [
      RESOURCES.get(name) ?? name,
      `${used} of ${available}`,
      `${Math.round((100 * used) / available)}%`,
    ]);
  const verdict = (isMet: boolean, demand: number | undefined): string =>
    demand === undefined ? '' : isMet ? 'met' : 'MISSED';
  const timing = [
    ...clocks.map(({ name, asked, reached, isMet }) => [
      verdict(isMet, asked),
      name,
      reached === undefined ? 'has no path of its own' : `reaches ${reached} MHz`,
      asked === undefined ? 'no frequency is declared' : `${asked} MHz asked`,
    ]),
    ...crossings.map(({ from, to, delay, limit, isMet }) => [
      verdict(isMet, limit),
      `${from} -> ${to}`,
      `takes ${delay} ns`,
      limit === undefined ? '' : `${limit} ns allowed`,
    ]),
  ];
  return [
    `Placed on ${device}, ${housing}:`,
    table(used),
    ...(timing.length > 0 ? ['Timing:', table(timing)] : []),
  ].join('\n');
}

export async function bitstream(design: LoadedDesign, flags: BitstreamFlags, output: Output): Promise<void> {
  const { module } = design;
  const { device, output: path = join('build', `${module.name}.bin`) } = flags;
  const pins = await pinsOf(design, flags.pins);
  const seed = flags.seed === undefined ? undefined : wholeNumberOf('--seed', flags.seed);
  checkDestination(path, flags.pins);
  check(design, flags, output, { brief: true, showsMtbf: false });

  const progress = (stage: string): void => output.progress(`${stage} ${module.name} …`);
  const options = { ...mtbfOptionsOf(design, flags), pins, device, package: flags.package, seed, progress };
  const result = await toBitstream(module, options).catch((error: unknown) => {
    throw blameCall(error);
  });
  const { utilisation, clocks, crossings, meetsTiming, warnings, bytes } = result;
  if (warnings.length > 0) output.progress(formatDiagnostics(warnings));
  output.result(describe(result), {
    device,
    package: result.package,
    utilisation,
    clocks,
    delays: crossings,
    meetsTiming,
  });
  printMtbf(result.mtbf, output);
  if (!meetsTiming) {
    output.result(
      'Timing is missed, so no bitstream was written. Shorten the logic between registers, or try another --seed.',
      {},
    );
    throw new Verdict('Timing is missed.');
  }
  if (result.mtbf.chains.some(({ target }) => target?.isMet === false)) {
    output.result('The MTBF is missed, so no bitstream was written. Add a stage, or try another --seed.', {});
    throw new Verdict('The MTBF is missed.');
  }
  writeFile(path, bytes);
  output.result(`Wrote ${path}.`, { bitstream: path });
}
