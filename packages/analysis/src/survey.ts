import type { Diagnostic, Netlist } from '@plesio/hdl-core';
import { isTimed, topOf } from '@plesio/hdl-core/internal';
import { Structure } from './circuit/structure.js';
import { Wiring } from './circuit/wiring.js';
import { type Channel, Channels } from './crossings/channels.js';
import { Excuses } from './crossings/excuses.js';
import { Ledger } from './crossings/ledger.js';
import type { Link } from './crossings/link.js';
import { circuitOf } from './crossings/undeclared-pins.js';
import { checkMtbf } from './mtbf/rule.js';
import { checkAsyncResets } from './rules/async-resets.js';
import { checkBuses } from './rules/buses.js';
import { checkClocks } from './rules/clocks.js';
import { CoherenceRules } from './rules/coherence.js';
import { checkDataPaths } from './rules/data-paths.js';
import { checkMarks } from './rules/marks.js';
import { RateRules } from './rules/rates.js';
import { GrayJudge } from './sequential/gray.js';
import { Periods } from './sequential/periods.js';
import { Rhythms } from './sequential/rhythm.js';

/** All that the rules have found out about a design. */
export interface Survey {
  readonly ledger: Ledger;
  readonly excuses: Excuses;
  readonly periods: Periods;
  /** What structure cannot decide, and is left to simulation: words that may not be Gray-coded. */
  readonly undecidedBuses: readonly Channel[];
  /** Likewise: data that must not change while it is taken. */
  readonly strobedData: readonly Link[];
  /** For the modules that need a smaller skew than is declared. */
  readonly unmetSkews: readonly Diagnostic[];
}

function survey(netlist: Netlist): Survey {
  const structure = new Structure(circuitOf(new Wiring(netlist)));
  const ledger = new Ledger(structure);
  const excuses = new Excuses(ledger);
  const judge = new GrayJudge(structure);
  const rhythms = new Rhythms(structure);
  const periods = new Periods(structure, rhythms);

  const { strobed, unmetSkews } = checkDataPaths(ledger, excuses, checkClocks(ledger));
  checkAsyncResets(ledger);
  const channels = new Channels(structure, ledger.chains);
  const undecided = checkBuses(ledger, excuses, channels.all, judge);
  new CoherenceRules(ledger, channels, judge).check();
  new RateRules(ledger, rhythms, periods).check(channels);
  checkMtbf(ledger, periods);
  checkMarks(ledger);

  excuses.settle();
  const excused = new Set(
    [...excuses.granted.keys()].flatMap(({ rule, links }) =>
      rule === 'multi-bit' || rule === 'unsynchronized' ? links : [],
    ),
  );
  return {
    ledger,
    excuses,
    periods,
    unmetSkews,
    undecidedBuses: undecided.filter(({ links }) => !excused.has(links[0])),
    strobedData: strobed.filter(
      (link) => !excused.has(link) && !excuses.exemptionOf({ rule: 'unsynchronized', links: [link] }),
    ),
  };
}

/** With one clock, no asynchronous input and no black box or loop that could make either, nothing can cross. */
export function mayHaveCrossings(netlist: Netlist): boolean {
  const { domains, ports } = topOf(netlist);
  const hasBlackBox = netlist.modules.some(({ external }) => external?.hasModel === false);
  return (
    hasBlackBox ||
    isTimed(netlist) ||
    domains.length > 1 ||
    ports.some(({ direction, domain }) => direction !== 'output' && domain === undefined)
  );
}

const surveys = new WeakMap<Netlist, Survey>();

export function surveyOf(netlist: Netlist): Survey {
  const known = surveys.get(netlist) ?? survey(netlist);
  surveys.set(netlist, known);
  return known;
}
