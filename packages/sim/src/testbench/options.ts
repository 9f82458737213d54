import { checkChoice, checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import {
  describeValue,
  type FlatDesign,
  formatTime,
  parsePeriod,
  parseTime,
  ratio,
  type Ratio,
} from '@plesio/hdl-core/internal';
import { type ClockPlan, END_OF_TIME } from '../engine/clock.js';

export interface ClockShape {
  /** Such as `'100MHz'`. A period such as `'10ns'` works too. */
  readonly frequency: string;
  /** Delays every edge: `'2.5ns'`, `'90deg'` or `'25%'`. */
  readonly phase?: string;
  /** The part of the period for which the clock is high: `0.5` or `'50%'`. */
  readonly duty?: number | string;
  /** Each edge is moved at random by up to this much: `'50ps'` or `'1%'`. */
  readonly jitter?: string;
  /** The period wanders slowly by up to this much: `0.0001`, `'100ppm'` or `'0.01%'`. */
  readonly drift?: number | string;
}

export type ClockOption = string | ClockShape;

export interface SimulationOptions<Domain extends PropertyKey = string> {
  /** For a design with one domain. */
  readonly clock?: ClockOption;
  /** By domain. */
  readonly clocks?: Readonly<Record<Domain, ClockOption>>;
  /** Fixes everything that is random. */
  readonly seed?: number;
  /** What state without a power-up value starts as. By default random if there is a `seed`, and zero if not. */
  readonly startup?: 'zero' | 'random';
  /** For how many edges of every clock reset is held before the testbench starts, or `'manual'` for none. By default 4. */
  readonly reset?: number | 'manual';
  /** The file to write the waveform to. */
  readonly vcd?: string;
  /** The simulated time after which the run fails. Without it, a run fails after ten million waits. */
  readonly timeout?: string;
  /** Takes the lines that the design prints. By default they go to the console. */
  readonly print?: (line: string) => void;
  readonly engine?: 'cycle';
  /** Whether parts of the design whose inputs have not changed are skipped. It affects only the speed, and is by default decided as the run goes. */
  readonly skipIdle?: boolean;
}

export interface Settings {
  /** One for each domain, and at least one. */
  readonly clocks: readonly ClockPlan[];
  readonly seed: number;
  readonly randomStartup: boolean;
  readonly resetEdges: number;
  readonly vcd?: string;
  readonly timeout?: bigint;
  readonly print: (line: string) => void;
  readonly skipIdle?: boolean;
}

const OPTION_NAMES = ['clock', 'clocks', 'seed', 'startup', 'reset', 'vcd', 'timeout', 'print', 'engine', 'skipIdle'];
const DEFAULT_RESET_EDGES = 4;
/** For a design that has no clock pin, where a tick only lets time pass. */
const IDLE_CLOCK = '100MHz';
const PARTS = new Map(Object.entries({ '%': 100, ppm: 1e6, deg: 360, '°': 360 }));

function readFraction(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  const match = typeof value === 'string' ? /^\s*(\d+\.?\d*|\.\d+)\s*(%|ppm|deg|°)\s*$/i.exec(value) : null;
  return match ? Number(match[1]) / (PARTS.get(match[2].toLowerCase()) ?? 1) : undefined;
}

const partOf = ({ numerator, denominator }: Ratio, fraction: number): bigint =>
  (2n * numerator * BigInt(Math.round(fraction * 1e15)) + denominator * 10n ** 15n) / (2n * denominator * 10n ** 15n);

/** Property tests give the same few clocks to thousands of runs. */
const knownPlans = new Map<string, ClockPlan>();
const MOST_KNOWN_PLANS = 256;

function planClock(name: string, option: unknown): ClockPlan {
  if (typeof option !== 'string') return readClock(name, option);
  let plan = knownPlans.get(option);
  if (!plan) {
    if (knownPlans.size >= MOST_KNOWN_PLANS) knownPlans.clear();
    knownPlans.set(option, (plan = readClock(name, option)));
  }
  return plan;
}

function readClock(name: string, option: unknown): ClockPlan {
  const what = `The clock ${name}`;
  if (typeof option === 'object' && option !== null)
    checkOptionNames(what, option, ['frequency', 'phase', 'duty', 'jitter', 'drift']);
  const shape = (typeof option === 'object' && option !== null ? option : { frequency: option }) as Record<
    keyof ClockShape,
    unknown
  >;
  let period = parsePeriod(shape.frequency, what);
  // The machine carries the fraction in 64 bits.
  if (period.denominator >= 1n << 62n) period = ratio((period.numerator << 60n) / period.denominator, 1n << 60n);
  const whole = period.numerator / period.denominator;
  if (whole < 2n || whole > END_OF_TIME >> 4n)
    refuseOption(`${what} must have a period from 2 fs to 500 s, not ${describeValue(shape.frequency)}.`);

  const time = (field: 'phase' | 'jitter'): bigint => {
    const given = shape[field] === undefined || shape[field] === 0 ? '0fs' : shape[field];
    const fraction = typeof given === 'string' ? readFraction(given) : undefined;
    return fraction === undefined ? parseTime(given, `The ${field} of ${name}`) : partOf(period, fraction);
  };
  const fraction = (field: 'duty' | 'drift', fallback: number, below: number): number => {
    const value = shape[field] === undefined ? fallback : readFraction(shape[field]);
    if (value !== undefined && value < below && (field === 'duty' ? value > 0 : value >= 0)) return value;
    return refuseOption(
      `The ${field} of ${name} must be a fraction between 0 and ${below}, not ${describeValue(shape[field])}.`,
    );
  };

  const [phase, jitter, drift] = [time('phase'), time('jitter'), fraction('drift', 0, 0.5)];
  const wanted = partOf(period, fraction('duty', 0.5, 1));
  const high = wanted < 1n ? 1n : wanted >= whole ? whole - 1n : wanted;
  if (phase > END_OF_TIME >> 1n) refuseOption(`The phase of ${name} is longer than any simulation.`);
  if ((jitter > 0n || drift > 0) && 2n * jitter + partOf(period, drift) + 1n >= whole - high) {
    refuseOption(
      `The jitter and drift of ${name} could use up its low phase of ${formatTime(whole - high)}.`,
      'Lower them, or the duty.',
    );
  }
  return { period, phase, high, jitter, drift };
}

/** The names by which each domain's clock can be given: its own and its pin's. */
export function clockNamesOf({ domains, ports }: Pick<FlatDesign, 'domains' | 'ports'>): string[][] {
  return domains.map(({ name, clock }) => (clock === undefined ? [name] : [name, ports[clock].name]));
}

function planClocks(design: FlatDesign, { clock, clocks }: SimulationOptions): ClockPlan[] {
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
    const option = clock ?? clocks?.[keys[0]] ?? (domain.clock === undefined ? IDLE_CLOCK : undefined);
    const name = domain.name === 'default' ? names[index][names[index].length - 1] : domain.name;
    if (option === undefined) refuseOption(`Nothing drives the clock '${name}'.`, `Pass ${example}.`);
    return planClock(name, option);
  });
}

export function settingsOf(design: FlatDesign, options: SimulationOptions): Settings {
  checkOptionNames('simulate', options, OPTION_NAMES);
  const { seed, startup, reset = DEFAULT_RESET_EDGES, vcd, timeout, print = console.log, engine = 'cycle' } = options;
  checkChoice('engine', engine, ['cycle']);
  if (vcd !== undefined && (typeof vcd !== 'string' || vcd === ''))
    refuseOption(`vcd must be a file name, not ${describeValue(vcd)}.`);
  if (seed !== undefined && !Number.isSafeInteger(seed))
    refuseOption(`seed must be a whole number, not ${describeValue(seed)}.`);
  return {
    clocks: planClocks(design, options),
    seed: seed ?? 0,
    randomStartup:
      startup === undefined ? seed !== undefined : checkChoice('startup', startup, ['zero', 'random']) === 'random',
    resetEdges: reset === 'manual' ? 0 : checkInteger("reset, unless it is 'manual',", reset, { min: 1 }),
    vcd,
    timeout: timeout === undefined ? undefined : parseTime(timeout, 'The timeout'),
    print,
    skipIdle: checkChoice('skipIdle', options.skipIdle, [undefined, true, false]),
  };
}
