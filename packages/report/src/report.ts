import { stripVTControlCharacters } from 'node:util';
import { checkCrossings, estimateMtbf, type MtbfOptions } from '@plesio/analysis';
import { withIntentOptions, wordMtbf } from '@plesio/analysis/internal';
import { checkOptionNames, type Module, type Netlist } from '@plesio/hdl-core';
import { netlistOf, topOf } from '@plesio/hdl-core/internal';
import { crossingsPart } from './crossings.js';
import { modulesOf } from './hierarchy.js';
import { htmlOf } from './html.js';
import type { Resources } from './page/data.js';
import { waveformPart } from './waveform.js';

export interface ReportOptions extends MtbfOptions {
  /** The waveform file of a run. */
  readonly vcd?: string;
  /** What `synthesize` has returned. */
  readonly resources?: Resources;
  /** What ended that run, and at which femtosecond. */
  readonly failure?: { readonly message: string; readonly time?: bigint };
}

/** A design's crossings, findings, MTBF and hierarchy, and what else is given, as one HTML page that needs no other file. */
export function toReport(design: Module | Netlist, options: ReportOptions = {}): string {
  checkOptionNames('toReport', options, ['intent', 'clocks', 'mtbf', 'vcd', 'resources', 'failure']);
  const { intent, clocks, mtbf, vcd, resources, failure } = options;
  const netlist = withIntentOptions(netlistOf(design), { intent, clocks, mtbf });
  const data = {
    name: topOf(netlist).name,
    ...crossingsPart(netlist, checkCrossings(netlist)),
    mtbf: wordMtbf(estimateMtbf(netlist)),
    modules: modulesOf(netlist),
    resources: resources && { target: resources.target, cells: resources.cells },
    failure: failure && {
      message: stripVTControlCharacters(failure.message),
      time: failure.time === undefined ? undefined : Number(failure.time),
    },
  };
  return htmlOf(data, vcd === undefined ? undefined : waveformPart(netlist, vcd));
}
