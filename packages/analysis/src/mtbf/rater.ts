import type { StatedConstants } from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import type { Periods } from '../sequential/periods.js';
import type { Members, Source } from './chains.js';
import { logMtbf } from './formulas.js';
import { type OutputPath, type RoutedPaths, StatedPaths } from './paths.js';
import { FEMTOSECOND } from './quantities.js';
import { Settings, type Stated } from './settings.js';

/** A chain at one set of constants, which are those of its first stage. Times are in seconds. */
export interface Corner extends StatedConstants {
  /** Of each stage. */
  readonly slacks: readonly number[];
  /** The natural logarithm of the MTBF. */
  readonly log?: number;
}

export type MtbfStatus = 'rated' | 'no-constants' | 'no-frequency' | 'timing-failure';

export interface Rating {
  readonly status: MtbfStatus;
  readonly years?: number;
  readonly period?: number;
  readonly changeRate?: number;
  readonly typical?: Corner;
  readonly worstCase?: Corner;
  /** What had to be assumed, in sentences. */
  readonly assumptions: readonly string[];
}

/** Less than a femtosecond is an error of rounding. */
const isLate = (slack: number): boolean => slack < -FEMTOSECOND / 10;

/** Gives chains their MTBF, for the rule and the report alike. */
export class Rater {
  readonly settings: Settings;
  private readonly stated: StatedPaths;

  constructor(
    private readonly structure: Structure,
    private readonly periods: Periods,
    private readonly routed?: RoutedPaths,
  ) {
    this.settings = new Settings(structure.wiring);
    this.stated = new StatedPaths(structure);
  }

  rate({ sources, stages }: Members): Rating {
    const { wiring } = this.structure;
    const all = stages.map((stage) => this.settings.of(stage));
    const [first] = all;
    const femtoseconds = this.periods.of(wiring.registerOf(stages[0]));
    const hasConstants = first.typical.tau !== undefined && first.typical.window !== undefined;
    if (femtoseconds === undefined)
      return { status: hasConstants ? 'no-frequency' : 'no-constants', years: first.years, assumptions: [] };

    const period = femtoseconds * FEMTOSECOND;
    const assumptions = new Set<string>();
    const changeRate = this.changeRateOf(sources, first, period, assumptions);
    const routed = this.routed?.(stages.map((stage) => [wiring.bits.netOf(stage), wiring.bits.indexOf(stage)]));
    if (routed?.includes(undefined))
      assumptions.add('A stage that is not found in the routed design has the time that it had before routing.');
    const paths = this.stated.of(stages).map((stated, index) => routed?.[index] ?? stated);

    const cornerAt = (constants: readonly StatedConstants[]): Corner => {
      const slacks = paths.map((each, index) => {
        const { setup } = constants[index];
        if (setup === undefined && each.some((path) => path.setup === undefined))
          assumptions.add('No setup is stated, so it is assumed to be 0.');
        const slackOf = (path: OutputPath): number => path.periods * period - path.delay - (path.setup ?? setup ?? 0);
        return each.length === 0 ? 0 : Math.min(...each.map(slackOf));
      });
      const [own] = constants;
      if (own.tau === undefined || own.window === undefined || slacks.some(isLate)) return { ...own, slacks };
      // A later stage whose tau is not stated adds nothing.
      const settling = slacks.map((slack, index) => ({ slack, tau: constants[index].tau ?? Infinity }));
      return { ...own, slacks, log: logMtbf({ window: own.window, frequency: 1 / period, changeRate }, settling) };
    };
    const typical = cornerAt(all.map((each) => each.typical));
    const worstCase = first.worstCase && cornerAt(all.map((each) => each.worstCase ?? each.typical));
    const fails = [...typical.slacks, ...(worstCase?.slacks ?? [])].some(isLate);
    const status = fails ? 'timing-failure' : typical.log === undefined ? 'no-constants' : 'rated';
    return { status, years: first.years, period, changeRate, typical, worstCase, assumptions: [...assumptions] };
  }

  private changeRateOf(sources: readonly Source[], stated: Stated, period: number, assumptions: Set<string>): number {
    const { periods, structure } = this;
    const rateOf = ({ bit, link }: Source): number => {
      // The bits of a Gray code share its steps.
      const share = link?.form === 'gray-bus' ? 1 / link.chains.length : 1;
      const named = this.settings.changeRateOf(bit);
      if (named !== undefined) return share * named;
      if (stated.changeRate !== undefined) return stated.changeRate / sources.length;
      const sender = periods.of(periods.timingOf(bit));
      if (sender !== undefined) return share / (sender * FEMTOSECOND);
      const name = structure.wiring.nameOf(structure.wiring.bits.netOf(bit));
      assumptions.add(
        `How often '${name}' changes is unknown, so it is assumed to change in each cycle of its receiver.`,
      );
      return share / period;
    };
    return sources.reduce((sum, source) => sum + rateOf(source), 0);
  }
}
