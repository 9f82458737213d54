import {
  checkChoice,
  checkInteger,
  checkOptionNames,
  type FlipFlopTiming,
  type Netlist,
  refuseOption,
} from '@plesio/hdl-core';
import {
  describeValue,
  type FlatDesign,
  type FlipFlopModel,
  isTimed,
  parseTime,
  type PortDomain,
  readFlipFlop,
  topOf,
} from '@plesio/hdl-core/internal';
import type { ClockPlan } from '../engine/edge-planner.js';
import { type MetastabilityOptions, type MetastabilitySettings, readMetastability } from '../metastability/options.js';
import { type DelayRule, type DelaysOption, readDelayRules } from '../timed/draws.js';
import { type ClockOption, planClock } from './clock-options.js';

type Interface = Pick<FlatDesign, 'domains' | 'ports'>;

export interface SimulationOptions<Domain extends PropertyKey = string> {
  /** For a design with one domain. */
  readonly clock?: ClockOption;
  /** By domain. */
  readonly clocks?: Readonly<Record<Domain, ClockOption>>;
  /** Fixes everything that is random. */
  readonly seed?: number;
  /** What state without a power-up value starts as. By default random if there is a `seed`, and zero if not. */
  readonly startup?: 'zero' | 'random' | 'unknown';
  /** For how many edges of every clock reset is held before the testbench starts, or `'manual'` for none. By default 4. */
  readonly reset?: number | 'manual';
  /** By domain: for how many more of its own edges it then stays in reset. */
  readonly resetSkew?: Readonly<Partial<Record<Domain, number>>>;
  /** Whether a flip-flop can miss a change of another domain that comes just before its edge. By default it can. */
  readonly metastability?: boolean | MetastabilityOptions;
  /** `false` lets a run go on past assertions and assumptions, to show what a broken contract leads to. */
  readonly assertions?: boolean;
  /** The file to write the waveform to. */
  readonly vcd?: string;
  /** The same, but only if the run fails, and only for its start if it is long. The error then says how to replay it. */
  readonly failureVcd?: string;
  /** The simulated time after which the run fails. Without it, a run fails after ten million waits. */
  readonly timeout?: string;
  /** Takes the lines that the design prints. By default they go to the console. */
  readonly print?: (line: string) => void;
  /** By default the timed engine runs what has delays, and what asks for `delays`, `flipFlops` or an unknown `startup`. */
  readonly engine?: 'cycle' | 'timed';
  /** Which point of its range each delay takes, in place of its own `draw`. */
  readonly delays?: DelaysOption;
  /** Timing for registers, by the path of one or of an instance. `'*'` stands for all others that have none. */
  readonly flipFlops?: Readonly<Record<string, FlipFlopTiming>>;
  /** Whether parts of the design whose inputs have not changed are skipped. It affects only the speed, and is by default decided as the run goes. */
  readonly skipIdle?: boolean;
}

export interface Settings {
  /** One for each domain, and at least one. */
  readonly clocks: readonly ClockPlan[];
  readonly seed: number;
  readonly engine: 'cycle' | 'timed';
  readonly startup: 'zero' | 'random' | 'unknown';
  /** Whether that also goes for loops of gates, which otherwise start unknown. */
  readonly startsLoops: boolean;
  readonly delays: ReadonlyMap<string, DelayRule>;
  readonly flipFlops: ReadonlyMap<string, FlipFlopModel>;
  readonly resetEdges: number;
  /** For each domain. */
  readonly resetSkew: readonly number[];
  readonly metastability?: MetastabilitySettings;
  readonly assertions: boolean;
  readonly vcd?: string;
  readonly keepsVcdOnlyOnFailure: boolean;
  readonly timeout?: bigint;
  readonly print: (line: string) => void;
  readonly skipIdle?: boolean;
}

const OPTION_NAMES = [
  'clock',
  'clocks',
  'seed',
  'startup',
  'reset',
  'resetSkew',
  'metastability',
  'assertions',
  'vcd',
  'failureVcd',
  'timeout',
  'print',
  'engine',
  'delays',
  'flipFlops',
  'skipIdle',
];
const DEFAULT_RESET_EDGES = 4;
/** For a design that has no clock pin, where a tick only lets time pass. */
const IDLE_CLOCK = '100MHz';

/** The names by which each domain's clock can be given: its own and its pin's. */
export function clockNamesOf({ domains, ports }: Interface): string[][] {
  return domains.map(({ name, clock }) => (clock === undefined ? [name] : [name, ports[clock].name]));
}

const declaredClock = ({ period }: PortDomain): string | undefined =>
  period && `${Number(period.numerator) / Number(period.denominator)}fs`;

function planClocks(design: Interface, { clock, clocks }: SimulationOptions): ClockPlan[] {
  const { domains } = design;
  const names = clockNamesOf(design);
  const example =
    domains.length > 1 ? `clocks: { ${domains.map(({ name }) => `${name}: '100MHz'`).join(', ')} }` : "clock: '100MHz'";
  if (clock !== undefined && (clocks !== undefined || domains.length > 1)) {
    refuseOption(
      `The option clock is for a design with one domain, and cannot be joined with clocks.`,
      `Pass ${example}.`,
    );
  }
  if (clocks !== undefined) {
    if (typeof clocks !== 'object')
      refuseOption(`The option clocks must be an object, not ${describeValue(clocks)}.`, `Pass ${example}.`);
    const unknown = Object.keys(clocks).find((key) => !names.flat().includes(key));
    if (unknown !== undefined) refuseOption(`The design has no clock '${unknown}'.`, `Pass ${example}.`);
  }
  if (domains.length === 0) return [planClock('clk', clock ?? IDLE_CLOCK)];

  return domains.map((domain, index) => {
    const keys = [...new Set(names[index])].filter((key) => clocks !== undefined && Object.hasOwn(clocks, key));
    if (keys.length > 1)
      refuseOption(`'${keys[0]}' and '${keys[1]}' are one clock pin, which can have only one generator.`);
    const option = clock ?? clocks?.[keys[0]] ?? (domain.clock === undefined ? IDLE_CLOCK : declaredClock(domain));
    const name = domain.name === 'default' ? names[index][names[index].length - 1] : domain.name;
    if (option === undefined) refuseOption(`Nothing drives the clock '${name}'.`, `Pass ${example}.`);
    return planClock(name, option);
  });
}

function readResetSkew(design: Interface, { resetSkew, reset }: SimulationOptions): number[] {
  if (resetSkew === undefined) return [];
  const names = clockNamesOf(design);
  checkOptionNames('resetSkew', resetSkew, names.flat());
  if (reset === 'manual') return [];
  return names.map((aliases) => {
    const key = aliases.find((alias) => Object.hasOwn(resetSkew, alias));
    return key === undefined ? 0 : checkInteger(`The resetSkew of ${key}`, resetSkew[key] ?? 0);
  });
}

const timedNetlists = new WeakMap<Netlist, boolean>();

export function engineFor(netlist: Netlist, options: SimulationOptions): Settings['engine'] {
  const { delays, flipFlops, startup, metastability } = options;
  const demand =
    delays !== undefined
      ? 'delays'
      : flipFlops !== undefined
        ? 'flipFlops'
        : startup === 'unknown'
          ? "startup: 'unknown'"
          : undefined;
  if (!timedNetlists.has(netlist)) timedNetlists.set(netlist, isTimed(netlist));
  const engine = checkChoice(
    'engine',
    options.engine ?? (demand !== undefined || timedNetlists.get(netlist) ? 'timed' : 'cycle'),
    ['cycle', 'timed'],
  );
  if (engine === 'cycle' && demand !== undefined) refuseOption(`The option ${demand} needs the timed engine.`);
  if (engine === 'timed' && readMetastability(metastability)?.delays)
    refuseOption(
      'The delays of metastability are for the cycle engine.',
      'On the timed engine, put a delay() on the wire.',
    );
  return engine;
}

const NO_RULES = new Map<string, never>();

function readFlipFlops(option: unknown): ReadonlyMap<string, FlipFlopModel> {
  if (option === undefined) return NO_RULES;
  const entries = typeof option === 'object' && option !== null ? Object.entries(option) : undefined;
  if (!entries?.every(([, timing]) => typeof timing === 'object'))
    refuseOption(
      'flipFlops must have a timing for each path.',
      "Write flipFlops: { '*': { clockToOutput: '100ps' } }.",
    );
  return new Map(entries.map(([path, timing]) => [path, readFlipFlop(timing as FlipFlopTiming)]));
}

export function settingsOf(netlist: Netlist, options: SimulationOptions): Settings {
  checkOptionNames('simulate', options, OPTION_NAMES);
  const design = topOf(netlist);
  const { seed, startup, reset = DEFAULT_RESET_EDGES, timeout, print = console.log } = options;
  const vcd = options.vcd ?? options.failureVcd;
  if (vcd !== undefined && (typeof vcd !== 'string' || vcd === ''))
    refuseOption(`vcd must be a file name, not ${describeValue(vcd)}.`);
  if (seed !== undefined && !Number.isSafeInteger(seed))
    refuseOption(`seed must be a whole number, not ${describeValue(seed)}.`);
  return {
    clocks: planClocks(design, options),
    seed: seed ?? 0,
    engine: engineFor(netlist, options),
    startup: checkChoice('startup', startup ?? (seed === undefined ? 'zero' : 'random'), ['zero', 'random', 'unknown']),
    startsLoops: startup !== undefined && startup !== 'unknown',
    delays: options.delays === undefined ? NO_RULES : readDelayRules(options.delays),
    flipFlops: readFlipFlops(options.flipFlops),
    resetEdges: reset === 'manual' ? 0 : checkInteger("reset, unless it is 'manual',", reset, { min: 1 }),
    resetSkew: readResetSkew(design, options),
    metastability: readMetastability(options.metastability),
    assertions: checkChoice('assertions', options.assertions ?? true, [true, false]),
    vcd,
    keepsVcdOnlyOnFailure: options.vcd === undefined,
    timeout: timeout === undefined ? undefined : parseTime(timeout, 'The timeout'),
    print,
    skipIdle: checkChoice('skipIdle', options.skipIdle, [undefined, true, false]),
  };
}
