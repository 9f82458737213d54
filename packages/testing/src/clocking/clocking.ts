import { join } from 'node:path';
import { checkChoice, checkOptionNames, type Module, refuseOption } from '@plesio/hdl-core';
import { definitionOf, describeValue } from '@plesio/hdl-core/internal';
import type { OptionsFor } from '@plesio/sim';
import fc from 'fast-check';
import { withFailurePage } from './failure-page.js';
import { BASE, type ClockScenario, optionsOf, type Scenario } from './scenario.js';
import { simplerScenarios } from './simpler.js';
import { ensemblesOf, lagsOf, shapesOf, startAfter } from './skewed-clocks.js';

export interface ClockingOptions {
  /** No period is more than this many times another. By default 16. */
  readonly maxRatio?: number;
  /** Whether clocks may stand still for a while. By default not, since that breaks any contract on the rate of events. */
  readonly stalls?: boolean;
  /** The folder for the waveform and the report of a failed property, or `false` for none. By default `build/failures`. */
  readonly waveforms?: string | false;
}

const MOST_SKEW = 12;

/** Mostly the first. */
const seldom = <T>(usual: T, unusual: fc.Arbitrary<T>): fc.Arbitrary<T> =>
  fc.oneof({ arbitrary: fc.constant(usual), weight: 3 }, { arbitrary: unusual, weight: 1 });

function clockOf(longest: number, mayStall: boolean, hasReset: boolean): fc.Arbitrary<ClockScenario> {
  const multiple = fc.integer({ min: 1, max: Math.floor(longest / BASE) }).map((times) => times * BASE);
  // Whole multiples give edges that coincide, and their neighbours edges that creep past each other.
  const near = (periods: fc.Arbitrary<number>): fc.Arbitrary<number> =>
    fc
      .tuple(periods, fc.integer({ min: -20, max: 20 }))
      .map(([period, off]) => Math.min(longest, Math.max(BASE, period + off)));
  const extreme = fc.constantFrom(BASE, BASE, longest);
  const period = fc.oneof(extreme, near(extreme), multiple, near(multiple), fc.integer({ min: BASE, max: longest }));
  // In phase, a hair behind, a hair ahead, or anywhere.
  const phase = fc.oneof(
    fc.constant(0),
    fc.integer({ min: 1, max: 20 }),
    fc.integer({ min: BASE - 20, max: BASE - 1 }),
    fc.integer({ min: 0, max: longest }),
  );
  const stall = fc.tuple(fc.integer({ min: 0, max: 50 * longest }), fc.integer({ min: BASE, max: 20 * longest }));
  return fc
    .record({
      period,
      phase,
      jitter: seldom(0, fc.integer({ min: 1, max: BASE / 100 })),
      drift: seldom(0, fc.integer({ min: 1, max: 2000 })),
      stalls: mayStall ? fc.array(stall, { maxLength: 3 }) : fc.constant([]),
      skew: hasReset ? seldom(0, fc.integer({ min: 1, max: MOST_SKEW })) : fc.constant(0),
    })
    .map((clock) => ({ ...clock, phase: clock.phase % clock.period }));
}

/** Shrinks by rules of its own, since what is simple about clocks and events is not that their numbers are small. */
class Scenarios extends fc.Arbitrary<Scenario> {
  constructor(
    private readonly source: fc.Arbitrary<Scenario>,
    private readonly longest: number,
    private readonly waveformOf: (scenario: Scenario) => string | undefined,
  ) {
    super();
  }

  generate(random: fc.Random, bias: number | undefined): fc.Value<Scenario> {
    return new fc.Value(this.source.generate(random, bias).value, undefined);
  }

  canShrinkWithoutContext(value: unknown): value is Scenario {
    return typeof value === 'object' && value !== null && 'clocks' in value;
  }

  /** The first step only asks for a waveform. Each later failure replaces it, so the last one's stays. */
  shrink(scenario: Scenario): fc.Stream<fc.Value<Scenario>> {
    const waveform = scenario.waveform === undefined ? this.waveformOf(scenario) : undefined;
    const simpler =
      waveform === undefined ? simplerScenarios(scenario, this.longest) : [{ ...scenario, waveform }].values();
    return fc.stream(simpler).map((each) => new fc.Value(each, undefined));
  }
}

/**
 * Options for `simulate`: a clock for each domain of the design, the order in which their resets end, and a seed for
 * metastability and for state without a power-up value. They shrink towards equal clocks in phase, and towards the
 * fewest metastable events that still make the property fail. Clocks with a declared skew keep it, as `skewedClocks` do.
 */
export function clocking<M extends Module>(design: M, options: ClockingOptions = {}): fc.Arbitrary<OptionsFor<M>> {
  checkOptionNames('clocking', options, ['maxRatio', 'stalls', 'waveforms']);
  const { maxRatio = 16, stalls = false, waveforms = join('build', 'failures') } = options;
  if (!(maxRatio >= 1 && maxRatio <= 100_000))
    refuseOption(`maxRatio must be from 1 to 100,000, not ${describeValue(maxRatio)}.`);
  checkChoice('stalls', stalls, [true, false]);
  if (waveforms !== false && (typeof waveforms !== 'string' || waveforms === ''))
    refuseOption(`waveforms must be a folder or false, not ${describeValue(waveforms)}.`);

  const ensembles = ensemblesOf(design);
  const { domains: all } = definitionOf(design);
  const domains = all.filter(({ name }) => !ensembles.some(({ names }) => names.includes(name)));
  const longest = Math.floor(BASE * maxRatio);
  const clocks = domains.map(({ options: own }) => clockOf(longest, stalls, all.length > 1 && own.reset !== 'none'));
  // Small seeds are for shrinking, and would give two properties one waveform file.
  const source = fc.record({ clocks: fc.tuple(...clocks), seed: fc.noBias(fc.nat()) });
  const waveformOf = ({ seed }: Scenario): string | undefined =>
    waveforms === false ? undefined : withFailurePage(design, join(waveforms, `${design.name}-${seed}.vcd`));
  const names = domains.map(({ name }) => name);
  const scenarios = new Scenarios(source, longest, waveformOf);
  if (ensembles.length === 0) return scenarios.map((scenario) => optionsOf(scenario, names) as OptionsFor<M>);

  return fc.tuple(scenarios, ...ensembles.map(lagsOf)).map(([scenario, ...lags]) => {
    const free = optionsOf(scenario, names);
    const skewed = ensembles.map((ensemble, index) => shapesOf(ensemble, lags[index], startAfter(scenario.clocks)));
    return {
      ...free,
      clocks: Object.fromEntries([free.clocks ?? {}, ...skewed].flatMap(Object.entries)),
    } as OptionsFor<M>;
  });
}
