import type { IntentOptions, Tightening } from '@plesio/analysis';
import {
  type PlannedClock,
  type PlannedPath,
  type PlannedStep,
  surveyOf,
  type TimingObject,
  timingPlanOf,
  withIntentOptions,
} from '@plesio/analysis/internal';
import { checkChoice, checkOptionNames, type Module, type Netlist } from '@plesio/hdl-core';
import { NameSpace, netlistOf, toIdentifier, topOf } from '@plesio/hdl-core/internal';
import { inert, ObjectNames } from './object-names.js';

export interface ConstraintOptions extends IntentOptions {
  /** For a design that is imported Verilog: whether the constraints go with its own files, as by default, or with its export. */
  readonly names?: 'source' | 'export';
  /** Limits the delay between the stages of each synchronizer, as `tightenSynchronizerSlack` does. */
  readonly tighten?: Tightening;
}

export interface Constraints {
  /** For Vivado. */
  readonly xdc: string;
  /** SDC 2.1, for tools that name a flip-flop as Synopsys's do. */
  readonly sdc: string;
  /** The clock pins without a declared frequency, which are taken to run at 100 MHz. */
  readonly assumed: readonly string[];
}

type Dialect = 'xdc' | 'sdc';

const ASSUMED = '100MHz';

/** Rounded down to a picosecond, which errs on the strict side. */
const nanoseconds = (femtoseconds: number): string => (Math.max(1, Math.floor(femtoseconds / 1000)) / 1000).toFixed(3);

/** A backslash would carry a comment on into the next line, and a brace would unbalance a file that is sourced in a block. */
const comment = (text: string): string => `# ${text.replace(/[^\x20-\x7e]|[\\{}]/g, '?')}`;

class Writer {
  private readonly clockNames = new Map<PlannedClock, string>();

  constructor(
    private readonly names: ObjectNames,
    clocks: readonly PlannedClock[],
  ) {
    const space = new NameSpace();
    for (const clock of clocks) this.clockNames.set(clock, space.claim(toIdentifier(clock.name)));
  }

  clock(clock: PlannedClock): string {
    const name = `-name ${this.clockNames.get(clock) ?? ''}`;
    return clock.kind === 'pin'
      ? `create_clock ${name} -period ${nanoseconds(clock.period)} ${this.originOf(clock)}`
      : `create_generated_clock ${name} -source ${this.originOf(clock.parent)} -divide_by ${clock.divisor} ${this.originOf(clock)}`;
  }

  /** No false path and no clock group: either would override these limits. */
  path({ title, from, through, to, limit, isBus, isAtGate, stages }: PlannedPath, dialect: Dialect): string[] {
    const ends = `-from ${this.end(from)}${through ? ` -through ${this.end([through])}` : ''}${to ? ` -to ${this.end(to)}` : ''}`;
    if (isAtGate) return [comment(title), comment('An end of this path is a gate with no clock. Limit it by hand.')];
    if (limit === Infinity) return [comment(title), comment('No period is known for this path. Limit it by hand.')];
    const time = nanoseconds(limit);
    if (dialect === 'sdc')
      return [
        comment(title),
        `set_max_delay -ignore_clock_latency ${ends} ${time}`,
        `set_min_delay -ignore_clock_latency ${ends} 0.000`,
      ];
    return [
      comment(title),
      `set_max_delay -datapath_only ${ends} ${time}`,
      ...(isBus ? [`set_bus_skew ${ends} ${time}`] : []),
      ...(stages.length > 0 ? [`set_property ASYNC_REG TRUE ${this.end(stages)}`] : []),
    ];
  }

  /** Both ends have one clock, so its skew counts and the hold check stays. */
  step({ title, from, to, limit }: PlannedStep): string[] {
    return [comment(title), `set_max_delay -from ${this.end(from)} -to ${this.end(to)} ${nanoseconds(limit)}`];
  }

  private originOf(clock: PlannedClock): string {
    return clock.kind === 'pin'
      ? `[get_ports {${inert(clock.name)}}]`
      : `[get_pins {${this.names.patternsOf(clock.at)[0]}/Q}]`;
  }

  private end(end: PlannedClock | readonly TimingObject[]): string {
    if ('kind' in end) return `[get_clocks {${this.clockNames.get(end) ?? ''}}]`;
    const patterns = new Set(end.flatMap((object) => this.names.patternsOf(object)));
    return `[${end[0].kind === 'port' ? 'get_ports' : 'get_cells'} {${[...patterns].join(' ')}}]`;
  }
}

/** The clocks of a design, and a limit on the delay of each crossing in each instance. */
export function toConstraints(design: Module | Netlist, options: ConstraintOptions = {}): Constraints {
  checkOptionNames('toConstraints', options, ['intent', 'clocks', 'names', 'tighten']);
  const given = withIntentOptions(netlistOf(design), options);
  const { name, origin, ports, domains } = topOf(given);
  const assumed = domains.flatMap(({ clock, period }) => (clock === undefined || period ? [] : [ports[clock].name]));
  const netlist = withIntentOptions(given, { clocks: Object.fromEntries(assumed.map((pin) => [pin, ASSUMED])) });
  const plan = timingPlanOf(surveyOf(netlist), options.tighten);
  const isExported = checkChoice('names', options.names ?? 'source', ['source', 'export']) === 'export' || !origin;
  const writer = new Writer(new ObjectNames(netlist, plan.design, isExported), plan.clocks);

  const textOf = (dialect: Dialect): string => {
    const clocks = plan.clocks.flatMap((clock) => [
      ...(clock.kind === 'pin' && assumed.includes(clock.name)
        ? [comment(`${clock.name} has no declared frequency, so this period is assumed.`)]
        : []),
      writer.clock(clock),
    ]);
    const paragraphs = [
      [
        comment(`Written by Plesio for ${name} as the top. Change the source, not this file.`),
        ...(dialect === 'sdc' ? ['set sdc_version 2.1'] : []),
      ],
      [
        ...clocks,
        ...plan.irregular.map((each) =>
          comment(`${each} is used as a clock, but its period is not known. Define it by hand.`),
        ),
      ],
      ...plan.paths.map((path) => writer.path(path, dialect)),
      plan.steps.flatMap((step) => writer.step(step)),
    ];
    return paragraphs
      .filter((lines) => lines.length > 0)
      .map((lines) => `${lines.join('\n')}\n`)
      .join('\n');
  };
  return { xdc: textOf('xdc'), sdc: textOf('sdc'), assumed };
}
