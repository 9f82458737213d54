import { checkOptionNames, type Diagnostic, type Module, type Netlist, type SourceLocation } from '@plesio/hdl-core';
import { type Excuse, netlistOf } from '@plesio/hdl-core/internal';
import type { Sink } from './circuit/circuit.js';
import type { Ledger } from './crossings/ledger.js';
import type { CrossingForm, Fault, Link } from './crossings/link.js';
import { lengthOf } from './crossings/marks.js';
import { type MtbfOptions, withIntentOptions } from './intent/apply.js';
import { surveyOf } from './survey.js';

export interface CrossingEnd {
  /** A register, latch, memory or port, by its path. */
  readonly name: string;
  /** The name of its clock, or `async` for a pin that has none. */
  readonly domain: string;
  readonly source: SourceLocation;
}

/** The paths without a register on them from one word to another of an unrelated clock. */
export interface Crossing {
  readonly from: CrossingEnd;
  readonly to: CrossingEnd;
  /** What the paths reach. */
  readonly kind: 'data' | 'reset' | 'clock';
  readonly form: CrossingForm;
  readonly bits: number;
  /** Of a synchronizer. */
  readonly stages?: number;
  /** In ticks, where it relies on a declared skew: that, and the most that it would stand. */
  readonly skew?: { readonly declared: number; readonly tolerated: number };
  /** `safe`, or else the worst that applies. */
  readonly verdict: 'safe' | 'exempt' | 'waived' | 'warning' | 'error';
  /** Of the waiver or exemption. */
  readonly reason?: string;
}

/** One about a waiver or a black box has no ends. */
export interface Finding extends Diagnostic {
  readonly from?: CrossingEnd;
  readonly to?: CrossingEnd;
}

export interface CrossingReport {
  /** Errors first. */
  readonly findings: readonly Finding[];
  /** The findings that a waiver has accepted. */
  readonly waived: readonly (Finding & { readonly reason: string })[];
  readonly crossings: readonly Crossing[];
}

const VERDICTS = ['safe', 'exempt', 'waived', 'warning', 'error'] as const;

function placeOfSink({ structure: { wiring } }: Ledger, { net, pin }: Sink): SourceLocation {
  return pin && !pin.box ? wiring.placeOf(0, pin.port.source) : wiring.placeOf(net);
}

export function endsOf(ledger: Ledger, { from, fromFamily, to, toFamily }: Link): Pick<Crossing, 'from' | 'to'> {
  const { wiring } = ledger.structure;
  return {
    from: { name: wiring.nameOf(from), domain: fromFamily.name, source: wiring.placeOf(from) },
    to: { name: ledger.nameOfSink(to), domain: toFamily.name, source: placeOfSink(ledger, to) },
  };
}

function findingOf(ledger: Ledger, { rule, severity, message, hint, links, at }: Fault): Finding {
  const all = links.slice(0, 2).map((link) => endsOf(ledger, link));
  const notes = all.flatMap((ends) =>
    (['from', 'to'] as const).map((side) => ({
      message: `${side} ${ends[side].name} in ${ends[side].domain}`,
      source: ends[side].source,
    })),
  );
  return {
    rule,
    severity,
    message,
    hint,
    source: at ? placeOfSink(ledger, at) : all[0].to.source,
    notes: [...new Map(notes.map((note) => [note.message, note])).values()],
    ...all[0],
  };
}

/** What passes through a black box whose ports have no domain cannot be followed. */
function blindSpots({ structure: { wiring, circuit } }: Ledger): Finding[] {
  const families = new Set(circuit.sinks.flatMap(({ family }) => family ?? []));
  if (families.size < 2) return [];
  const boxes = new Map(
    circuit.sinks.flatMap(({ pin, net, reads }) =>
      pin?.box &&
      !pin.timing &&
      reads.some((each) => circuit.reaching[each]?.isAsync !== true && circuit.reaching[each])
        ? [[pin.box, net] as const]
        : [],
    ),
  );
  return Array.from(boxes, ([box]) => ({
    rule: 'black-box',
    severity: 'warning',
    message: `The ports of the black box '${wiring.pathOf(box).join('.')}' have no domain, so a crossing through it is not checked.`,
    hint: 'Group its ports with Domain(), or give it a model.',
    source: wiring.placeOfInstance(box),
  }));
}

function unmetDemands({ structure: { wiring, circuit } }: Ledger): Finding[] {
  return wiring.design.claims.flatMap(({ claim, scope }): Finding[] => {
    const families = new Set(
      claim.kind === 'related' ? claim.nets.flatMap((net) => circuit.families.ofClock(net) ?? []) : [],
    );
    if (families.size < 2) return [];
    const message = `'${wiring.pathOf(scope).join('.')}' works only with related clocks, but ${Array.from(families, ({ name }) => name).join(' and ')} are not.`;
    const hint = 'If they come from one PLL, say so with declareRelated(). If not, use a DualClockFifo.';
    return [{ rule: 'unrelated-clocks', severity: 'error', message, hint, source: wiring.placeOfInstance(scope) }];
  });
}

/** Finds every path between unrelated clocks, and judges it from its structure. */
export function checkCrossings(design: Module | Netlist, options: MtbfOptions = {}): CrossingReport {
  checkOptionNames('checkCrossings', options, ['intent', 'clocks', 'mtbf']);
  const { ledger, excuses, unmetSkews } = surveyOf(withIntentOptions(netlistOf(design), options));
  const judged = new Map<Link, { verdict: Crossing['verdict']; excuse?: Excuse }>();
  const findings: Finding[] = [];
  const waived: (Finding & { reason: string })[] = [];
  for (const fault of ledger.faults) {
    const excuse = excuses.granted.get(fault);
    if (!excuse) findings.push(findingOf(ledger, fault));
    else if (excuse.kind === 'waiver') waived.push({ ...findingOf(ledger, fault), reason: excuse.reason });
    const verdict = excuse ? (excuse.kind === 'waiver' ? 'waived' : 'exempt') : fault.severity;
    for (const link of fault.links)
      if (VERDICTS.indexOf(verdict) > VERDICTS.indexOf(judged.get(link)?.verdict ?? 'safe'))
        judged.set(link, { verdict, excuse });
  }

  const crossings = ledger.links
    .filter(({ fromFamily, toFamily }) => fromFamily !== toFamily)
    .map((link): Crossing => {
      const { to, form, sources, chains } = link;
      const { verdict = 'safe', excuse } = judged.get(link) ?? {};
      const stages = chains.length > 0 ? lengthOf(ledger.structure.wiring, link) : undefined;
      const kind = to.kind === 'reset' || to.kind === 'clock' ? to.kind : 'data';
      const skew = link.skew && { declared: link.skew.declared, tolerated: link.skew.tolerated };
      return { ...endsOf(ledger, link), kind, form, bits: sources.size, stages, skew, verdict, reason: excuse?.reason };
    });
  const errorsFirst = (['error', 'warning'] as const).flatMap((wanted) =>
    findings.filter(({ severity }) => severity === wanted),
  );
  return {
    findings: [...unmetDemands(ledger), ...unmetSkews, ...errorsFirst, ...blindSpots(ledger), ...excuses.stale],
    waived,
    crossings,
  };
}
