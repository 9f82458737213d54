import type { Diagnostic } from '@plesio/hdl-core';
import type { ClaimedEnd, Excuse, FlatScope, NetId } from '@plesio/hdl-core/internal';
import type { Sink } from '../circuit/circuit.js';
import type { Ledger } from './ledger.js';
import type { Fault, Link } from './link.js';

type Subject = Pick<Fault, 'rule' | 'links' | 'at'>;

/** An end of an excuse, as the words and the name that it means. */
interface End {
  readonly nets: ReadonlySet<NetId>;
  readonly name?: string;
}

interface Resolved {
  readonly excuse: Excuse;
  readonly scope: FlatScope;
  readonly from?: End;
  readonly to?: End;
}

/** Matches waivers and exemptions to faults. */
export class Excuses {
  readonly granted = new Map<Fault, Excuse>();
  /** A warning for each waiver that matches nothing. */
  readonly stale: Diagnostic[] = [];
  private readonly waivers: readonly Resolved[];
  private readonly misfed = new Map<FlatScope, ReadonlySet<NetId>>();
  private readonly exemptions = new Map<NetId, Resolved[]>();

  constructor(private readonly ledger: Ledger) {
    const all = ledger.structure.wiring.design.claims.flatMap(({ claim, scope }): Resolved[] =>
      claim.kind === 'waiver' || claim.kind === 'exemption'
        ? [{ excuse: claim, scope, from: this.resolve(claim.from, scope), to: this.resolve(claim.to, scope) }]
        : [],
    );
    for (const each of all.filter(({ excuse }) => excuse.kind === 'exemption'))
      for (const net of (each.from ?? each.to)?.nets ?? [])
        this.exemptions.set(net, [...(this.exemptions.get(net) ?? []), each]);
    this.waivers = all.filter(({ excuse }) => excuse.kind === 'waiver');
  }

  /** To be called once all faults have been reported. */
  settle(): void {
    for (const fault of this.ledger.faults) {
      const exemption = this.exemptionOf(fault);
      if (exemption) this.granted.set(fault, exemption);
    }

    // A module's waiver is in use if any instance of it needs it.
    const unused = new Map<string, Excuse>();
    const used = new Set<string>();
    for (const waiver of this.waivers) {
      const key = JSON.stringify([waiver.excuse.source, waiver.excuse.rules, waiver.excuse.reason]);
      if (this.grant(waiver)) used.add(key);
      else unused.set(key, waiver.excuse);
    }
    for (const [key, { rules, source, from, to }] of unused) {
      if (used.has(key)) continue;
      const ends = typeof from === 'string' && typeof to === 'string' ? ` from '${from}' to '${to}'` : '';
      const message = `This waiver of ${rules[0]}${ends} matches no finding.`;
      this.stale.push({
        rule: 'stale-waiver',
        severity: 'warning',
        message,
        hint: 'Remove it, or correct its ends.',
        source,
      });
    }
  }

  exemptionOf(subject: Subject): Excuse | undefined {
    if (this.exemptions.size === 0) return undefined;
    const { links, rule } = subject;
    const nets = [links[0].from, ...this.targetsOf(subject)];
    return nets
      .flatMap((net) => this.exemptions.get(net) ?? [])
      .find(
        ({ excuse, scope, from, to }) =>
          excuse.rules.includes(rule) &&
          links.every((link) => this.joinsDomainsOf(excuse, link)) &&
          !links.some((link) => this.misfedInto(scope).has(link.from)) &&
          (!from || links.every((link) => this.startsAt(link, from))) &&
          (!to || this.endsAt(subject, to)),
      )?.excuse;
  }

  /** A finding about two signals prints one of them. A waiver that names the other serves only the first such finding. */
  private grant({ excuse, from, to }: Resolved): boolean {
    if (!from || !to) return false;
    const near = this.ledger.faults.filter(
      (fault) =>
        fault.rule === excuse.rules[0] &&
        fault.links.some((link) => this.startsAt(link, from)) &&
        this.endsAt(fault, to),
    );
    const exact = near.filter(({ links }) => this.startsAt(links[0], from));
    for (const fault of exact.length > 0 ? exact : near.slice(0, 1))
      if (!this.granted.has(fault)) this.granted.set(fault, excuse);
    return near.length > 0;
  }

  /** What a parent feeds into a port of another domain. No protocol of the child answers for that. */
  private misfedInto(scope: FlatScope): ReadonlySet<NetId> {
    const { wiring, circuit } = this.ledger.structure;
    const search = (): NetId[] =>
      wiring.portsOf(scope).flatMap(({ port, net, timing }) => {
        const family =
          timing && port.direction === 'input' && port.role === 'data'
            ? circuit.families.ofClock(timing.clock)
            : undefined;
        if (!family || circuit.reaching[net] === family) return [];
        return [...wiring.coneOf([net])]
          .filter((each) => wiring.isSource(each) && circuit.foreignFamilyOf(each, family))
          .map((each) => wiring.wordOf(each));
      });
    const found = this.misfed.get(scope) ?? new Set(search());
    this.misfed.set(scope, found);
    return found;
  }

  private joinsDomainsOf({ fromClock, toClock }: Excuse, { fromFamily, toFamily }: Link): boolean {
    const { families } = this.ledger.structure.circuit;
    return (
      (fromClock === undefined || families.ofClock(fromClock) === fromFamily) &&
      (toClock === undefined || families.ofClock(toClock) === toFamily)
    );
  }

  private startsAt({ from }: Link, { nets, name }: End): boolean {
    return nets.has(from) || (name !== undefined && this.ledger.structure.wiring.nameOf(from) === name);
  }

  private endsAt(subject: Subject, { nets, name }: End): boolean {
    const { ledger } = this;
    const targets = this.targetsOf(subject);
    if (name === undefined) return targets.some((net) => nets.has(net));
    const names = [
      ...sinksOf(subject).map((sink) => ledger.nameOfSink(sink)),
      ...targets.map((net) => ledger.structure.wiring.nameOf(net)),
    ];
    return names.includes(name);
  }

  /** Any stage of a synchronizer stands for it, and the gates that make a clock for what it clocks. */
  private targetsOf(subject: Subject): NetId[] {
    const { wiring } = this.ledger.structure;
    const stages = subject.links.flatMap(({ chains }) =>
      chains.flatMap((chain) => chain.stages.map((bit) => wiring.bits.netOf(bit))),
    );
    const clocking = wiring.coneOf(sinksOf(subject).flatMap(({ kind, reads }) => (kind === 'clock' ? reads : [])));
    const gates = [...clocking].filter((net) => wiring.before(net).length > 1);
    return [
      ...new Set([...sinksOf(subject).map(({ net }) => net), ...stages, ...gates].map((net) => wiring.wordOf(net))),
    ];
  }

  /** A signal stands for itself, and for the registers and pins that it is computed from. */
  private resolve(end: ClaimedEnd | undefined, scope: FlatScope): End | undefined {
    const { wiring } = this.ledger.structure;
    if (end === undefined) return undefined;
    if (typeof end === 'string') return { nets: new Set(), name: [...wiring.pathOf(scope), end].join('.') };
    return { nets: new Set(Array.from(wiring.coneOf(end), (net) => wiring.wordOf(net))) };
  }
}

const sinksOf = ({ links, at }: Subject): Sink[] => [...links.map(({ to }) => to), ...(at ? [at] : [])];
