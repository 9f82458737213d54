import { DesignError, type Diagnostic, type SourceLocation } from '@plesio/hdl-core';
import { errorAt, FileError, NO_SOURCE, UsageError, type VerilogOrigin } from '@plesio/hdl-core/internal';
import { runYosys, YosysError, yosysVersion } from '../yosys.js';
import { cached } from './cache.js';
import { rejoinPinDrivers, SEPARATE_PIN_DRIVERS } from './pin-drivers.js';
import { plainPath, Staging } from './staging.js';
import { type JsonDesign, parseDesign } from './yosys-json.js';

/** Also those that drive nothing, so that none of an undefined module goes unnoticed. */
const KEEP_INSTANCES = 'setattr -set keep 1 c:* t:$* %d t:$paramod* %u';

/** Later, nothing tells the variable that a process assigns from the wires that repeat it. */
const MARK_VARIABLES = 'setattr -set reg 1 t:$*dff* t:$*latch* %u %co1:+[Q] w:* %i';

/** Processes become cells, and nothing is optimised in a way that takes `x` for a free choice. */
export const PASSES = [
  SEPARATE_PIN_DRIVERS,
  'proc -norom',
  MARK_VARIABLES,
  KEEP_INSTANCES,
  'opt_reduce',
  'opt_clean',
  'memory_collect',
];

/** The warnings that point at a likely mistake in the user's code. */
const TELLING_WARNING = /implicitly declared|out of bounds/;

/** A line of one of the copies, as Yosys writes it. */
const PLACE = /\w*source\d+\/[^:\n]*:\d+(?:\.[\d.-]+)?/g;

type Outcome =
  | { readonly json: string; readonly warnings: readonly string[]; readonly allAsSystemVerilog: boolean }
  | { readonly missing: string; readonly error: string };

export interface FrontEnd {
  readonly design: JsonDesign;
  readonly staging: Staging;
  readonly allAsSystemVerilog: boolean;
  readonly warnings: readonly Diagnostic[];
  /** The place that a `src` attribute means. */
  readonly locate: (src: string | undefined) => SourceLocation | undefined;
}

function locator({ originals }: Staging): FrontEnd['locate'] {
  const known = new Map<string, SourceLocation | undefined>();
  const parse = (src: string): SourceLocation | undefined => {
    const places = src.split('|').flatMap((part) => {
      const match = /^(.*):(\d+)(?:\.(\d+)-[\d.]+)?$/.exec(part);
      const file = match ? originals.get(plainPath(match[1])) : undefined;
      return match && file !== undefined ? [{ file, line: Number(match[2]), column: Number(match.at(3) ?? 0) }] : [];
    });
    return places.find(({ line }) => line > 0) ?? places.at(0);
  };
  return (src = '') => {
    if (!known.has(src)) known.set(src, parse(src));
    return known.get(src);
  };
}

/** One of Yosys's lines as a diagnostic, with the user's paths in place of ours. */
function diagnosticOf(line: string, staging: Staging): Omit<Diagnostic, 'rule' | 'severity'> {
  const locate = locator(staging);
  const text = line.replace(/^\S+:\d+: /, '').replace(/^(ERROR|Warning): /, '');
  const message = text
    .replace(PLACE, (place) => `line ${locate(place)?.line ?? '?'}`)
    .replace(/`\\?([^`']*)'/g, "'$1'");
  return { message, source: locate(line.match(PLACE)?.[0]) ?? NO_SOURCE };
}

/** Yosys names some things that it refuses without saying where they are, so they are looked for in the text. */
function placeOfText({ files, originals }: Staging, text: string): SourceLocation {
  for (const [staged, file] of originals) {
    const lines = files[staged].split('\n');
    const line = lines.findIndex((each) => each.includes(text));
    if (line >= 0) return { file, line: line + 1, column: lines[line].indexOf(text) + 1 };
  }
  return NO_SOURCE;
}

function explain(error: string, staging: Staging, { top }: VerilogOrigin): Error {
  const parameter = /(?:defparam|parameter named) [`']\\?([^`']*)[`']/.exec(error)?.[1];
  const { message, source: stated } = diagnosticOf(error, staging);
  if (parameter !== undefined && stated === NO_SOURCE) return new UsageError(`${top} has no parameter '${parameter}'.`);
  const named =
    /Unimplemented compiler directive or undefined macro (`[\w$]+)|open include file `(.*)'|signal `\\?(?:.*\.\\?)?([\w$]+)/
      .exec(error)
      ?.slice(1)
      .find(Boolean);
  const source = stated.line === 0 && named !== undefined ? placeOfText(staging, named) : stated;
  if (/syntax error|undefined macro|Unterminated|Can't open|Can not open/.test(error))
    return new FileError(errorAt(source, 'syntax', message.replace('syntax error,', 'Bad syntax:')));
  return new DesignError([errorAt(source, 'unsupported', `Yosys cannot read this: ${message}`)]);
}

const lineOf = (error: string): number => Number(/:(\d+): ERROR/.exec(error)?.[1] ?? Infinity);

async function attempt(
  staging: Staging,
  passes: readonly string[],
  allAsSystemVerilog: boolean,
  quiet = true,
): Promise<Outcome | string> {
  try {
    const commands = [
      ...staging.readCommands(allAsSystemVerilog),
      ...staging.wrapperCommands,
      ...passes,
      'write_json design.json',
    ];
    const { log, read } = await runYosys(commands, staging.files, { quiet });
    return {
      json: read('design.json'),
      warnings: log.split('\n').filter((line) => TELLING_WARNING.test(line)),
      allAsSystemVerilog,
    };
  } catch (error) {
    if (!(error instanceof YosysError)) throw error;
    const line = error.log.split('\n').find((each) => each.includes('ERROR:')) ?? `ERROR: ${error.message}`;
    const missing = /Can't open include file `(.*)'!|Can not open file `(.*)` for/.exec(line)?.slice(1).find(Boolean);
    if (missing !== undefined) return { missing, error: line };
    if (line.match(PLACE)) return line;
    // An error about a process names no place, but the full log does just before it.
    if (quiet) return attempt(staging, passes, allAsSystemVerilog, false);
    const place = error.log.slice(error.log.lastIndexOf('Executing')).match(PLACE)?.at(-1);
    return place === undefined ? line : `${place}: ${line}`;
  }
}

/** Many `.v` files hold SystemVerilog, while others use its keywords as names. So Verilog is tried first. */
async function read(staging: Staging, passes: readonly string[], origin: VerilogOrigin): Promise<Outcome> {
  const first = await attempt(staging, passes, false);
  if (typeof first !== 'string') return first;
  const mayHelp = staging.readCommands(true).join() !== staging.readCommands(false).join();
  const second = mayHelp ? await attempt(staging, passes, true) : first;
  if (typeof second !== 'string') return second;
  const gotFurther = !second.includes('syntax error') || lineOf(second) > lineOf(first);
  throw explain(gotFurther ? second : first, staging, origin);
}

/** Has Yosys read some Verilog, unless the cache knows what it would make of it. */
export async function runFrontEnd(origin: VerilogOrigin, { passes = PASSES, prefix = '' } = {}): Promise<FrontEnd> {
  const staging = new Staging(origin, prefix);
  for (;;) {
    const key = [yosysVersion(), staging.readCommands(false), passes, staging.files];
    const outcome = await cached(key, () => read(staging, passes, origin));
    if ('json' in outcome) {
      const warnings = outcome.warnings.map(
        (line) => ({ rule: 'verilog', severity: 'warning', ...diagnosticOf(line, staging) }) as const,
      );
      return {
        design: rejoinPinDrivers(parseDesign(outcome.json)),
        staging,
        allAsSystemVerilog: outcome.allAsSystemVerilog,
        warnings,
        locate: locator(staging),
      };
    }
    if (!staging.provideToAll(outcome.missing)) throw explain(outcome.error, staging, origin);
  }
}
