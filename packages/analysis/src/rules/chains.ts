import { type FlatScope, type MtbfClaim, scopeOf, SECONDS_PER_YEAR } from '@plesio/hdl-core/internal';
import type { Ledger } from '../crossings/ledger.js';
import type { Link } from '../crossings/link.js';
import { isKept, lengthOf } from '../crossings/marks.js';
import { logMtbf } from '../mtbf.js';
import type { Periods } from '../sequential/periods.js';

// How well the chains will work once they are built.

const FEMTOSECOND = 1e-15;
const MOST_STAGES = 16;

export function checkMarks(ledger: Ledger): void {
  const { wiring } = ledger.structure;
  const seen = new Set<number>();
  for (const { link, stages } of ledger.chains) {
    const word = wiring.wordOf(link.to.net);
    if (seen.has(word) || stages.slice(0, 2).every((bit) => isKept(wiring, bit))) continue;
    seen.add(word);
    ledger.report({
      rule: 'synchronizer-unmarked',
      severity: 'warning',
      message: `The synchronizer for ${ledger.describeSource(link)} at ${ledger.describeTarget(link)} has no attribute that keeps it. Tools may place its stages apart, or turn them into a shift register.`,
      hint: 'Use synchronize(), or mark the stages (* ASYNC_REG = "TRUE", keep *).',
      links: [link],
    });
  }
}

function describeDuration(seconds: number): string {
  const units = Object.entries({ years: SECONDS_PER_YEAR, days: 86_400, hours: 3600 });
  const [unit, size] = units.find(([, each]) => seconds >= 2 * each) ?? ['s', 1];
  return `${Number((seconds / size).toPrecision(3))} ${unit}`;
}

/** Each input is taken to change in every cycle of its clock or, without one, of the receiver's. */
export function checkMtbf(ledger: Ledger, periods: Periods): void {
  const { wiring } = ledger.structure;
  const { design } = wiring;
  const goals = new Map(
    design.claims.flatMap(({ claim, scope }) => (claim.kind === 'mtbf' ? [[scope, claim] as const] : [])),
  );
  const goalOf = ({ to }: Link): MtbfClaim | undefined => {
    let scope: FlatScope | undefined = scopeOf(design, to.net);
    while (scope && !goals.has(scope)) scope = scope.parent;
    return scope && goals.get(scope);
  };
  for (const link of goals.size > 0 ? ledger.links : []) {
    const goal = goalOf(link);
    // A reset is released too seldom to matter.
    if (!goal || link.chains.length === 0 || link.to.kind === 'reset') continue;
    const subject = `the synchronizer for ${ledger.describeSource(link)} at ${ledger.describeTarget(link)}`;
    const period = periods.of(link.to.timing);
    if (period === undefined) {
      const message = `The MTBF of ${subject} is unknown, because the frequency of its clock is.`;
      ledger.report({
        rule: 'mtbf-too-low',
        severity: 'warning',
        message,
        hint: 'Give the domain its frequency.',
        links: [link],
      });
      continue;
    }
    const interval = periods.of(periods.timingOf(link.chains[0].source)) ?? period;
    const changeInterval = (interval * FEMTOSECOND) / (link.form === 'gray-bus' ? 1 : link.chains.length);
    const withStages = (stages: number): number =>
      logMtbf(goal, { stages, period: period * FEMTOSECOND, changeInterval });
    const stages = lengthOf(wiring, link);
    let needed = stages;
    while (needed <= MOST_STAGES && withStages(needed) < Math.log(goal.target)) needed++;
    if (withStages(stages) >= Math.log(goal.target)) continue;
    ledger.report({
      rule: 'mtbf-too-low',
      severity: 'error',
      message: `With ${stages} stages, ${subject} fails once in ${describeDuration(Math.exp(withStages(stages)))}, and ${describeDuration(goal.target)} are required.`,
      hint:
        needed <= MOST_STAGES
          ? `Give the Synchronizer, or the block that holds it, stages: ${needed}.`
          : 'Lower the frequency: no Synchronizer is long enough.',
      links: [link],
    });
  }
}
