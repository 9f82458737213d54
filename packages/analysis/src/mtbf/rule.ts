import type { Ledger } from '../crossings/ledger.js';
import type { Fault, Link } from '../crossings/link.js';
import { lengthOf } from '../crossings/marks.js';
import type { Periods } from '../sequential/periods.js';
import { logMtbfOfAll, stagesToAdd } from './formulas.js';
import { formatMtbf, logOfYears, mtbfOfLog } from './quantities.js';
import { Rater } from './rater.js';

const MOST_STAGES = 16;

function faultOf(ledger: Ledger, rater: Rater, link: Link): Pick<Fault, 'severity' | 'message' | 'hint'> | undefined {
  const { years } = rater.settings.of(link.chains[0].stages[0]);
  if (years === undefined) return undefined;
  const subject = `the synchronizer for ${ledger.describeSource(link)} at ${ledger.describeTarget(link)}`;
  const ratings = link.chains.map(({ source, stages }) => rater.rate({ sources: [{ bit: source, link }], stages }));
  switch (ratings.find(({ status }) => status !== 'rated')?.status) {
    case 'no-frequency':
      return {
        severity: 'warning',
        message: `The MTBF of ${subject} is unknown, because the frequency of its clock is.`,
        hint: 'Give the domain its frequency.',
      };
    case 'no-constants':
      return {
        severity: 'warning',
        message: `The MTBF of ${subject} is unknown, because the constants of its flip-flops are.`,
        hint: 'State tau, window and setup.',
      };
    case 'timing-failure':
      return {
        severity: 'error',
        message: `A path behind a stage of ${subject} takes longer than its clock allows, so it has no MTBF.`,
        hint: 'Lower the frequency, or shorten the path.',
      };
    default:
  }

  const corners = ratings.flatMap(({ worstCase, typical }) => worstCase ?? typical ?? []);
  const [log, target] = [logMtbfOfAll(corners.flatMap((corner) => corner.log ?? [])), logOfYears(years)];
  if (log >= target) return undefined;
  const [{ period = 0, worstCase, assumptions }] = ratings;
  const [{ tau = Infinity, setup, slacks }] = corners;
  const stages = lengthOf(ledger.structure.wiring, link);
  // Without a stated setup, a further stage is taken to be like the one before the last.
  const further = setup === undefined ? slacks[stages - 2] : period - setup;
  const needed = stages + stagesToAdd(log, target, { slack: further, tau });
  const [reached, required] = [log, target].map((each) => formatMtbf(mtbfOfLog(each)));
  const verdict = `With ${stages} stages, ${subject} fails once in ${reached}${worstCase ? ' in the worst case' : ''}, and ${required} are required.`;
  return {
    severity: 'error',
    message: [verdict, ...assumptions].join(' '),
    hint:
      needed <= MOST_STAGES
        ? `Give the Synchronizer, or the block that holds it, stages: ${needed}.`
        : 'Lower the frequency: no Synchronizer is long enough.',
  };
}

/** Holds each synchronizer to its target, with the bits of a word together. */
export function checkMtbf(ledger: Ledger, periods: Periods): void {
  const { structure } = ledger;
  if (!structure.wiring.design.claims.some(({ claim }) => claim.kind === 'mtbf' && claim.years !== undefined)) return;
  const rater = new Rater(structure, periods);
  // A reset is released too seldom to matter.
  for (const link of ledger.links.filter(({ chains, to }) => chains.length > 0 && to.kind !== 'reset')) {
    const fault = faultOf(ledger, rater, link);
    if (fault) ledger.report({ rule: 'mtbf-too-low', ...fault, links: [link] });
  }
}
