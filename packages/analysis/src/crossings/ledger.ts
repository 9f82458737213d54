import type { NetId } from '@plesio/hdl-core/internal';
import type { Sink } from '../circuit/circuit.js';
import type { Family } from '../circuit/families.js';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import type { Chain, CrossingForm, Fault, Link } from './link.js';

/** The crossings and faults of a design, as the rules find them. */
export class Ledger {
  readonly links: Link[] = [];
  readonly chains: Chain[] = [];
  readonly faults: Fault[] = [];
  private readonly byEnds = new Map<string, Link>();
  private readonly reported = new Map<Link, Set<string>>();

  constructor(readonly structure: Structure) {}

  /** The one link of this form between the words that hold these bits. */
  link(form: CrossingForm, source: Bit, to: Sink, toFamily: Family, targets: Iterable<Bit> = []): Link {
    const { wiring, circuit } = this.structure;
    const net = wiring.bits.netOf(source);
    const from = wiring.wordOf(net);
    const key = `${form} ${from} ${to.kind} ${to.pin?.port.name ?? ''} ${wiring.wordOf(to.net)} ${toFamily.name}`;
    let link = this.byEnds.get(key);
    if (!link) {
      const fromFamily =
        circuit.foreignFamilyOf(net, toFamily) ?? circuit.reaching[net] ?? this.familyOfClock(net) ?? toFamily;
      link = {
        from,
        fromFamily,
        to,
        sinks: new Set(),
        toFamily,
        form,
        sources: new Set(),
        targets: new Set(),
        chains: [],
      };
      this.byEnds.set(key, link);
      this.links.push(link);
    }
    link.sinks.add(to);
    link.sources.add(source);
    for (const bit of targets) link.targets.add(bit);
    return link;
  }

  addChain(link: Link, source: Bit, stages: readonly Bit[]): Chain {
    const chain = { source, stages, link };
    link.chains.push(chain);
    this.chains.push(chain);
    return chain;
  }

  /** Each rule is reported once for the same links. */
  report(fault: Fault): void {
    const [first, ...others] = fault.links;
    const key = [fault.rule, ...others.map(({ from, to }) => `${from} ${to.net}`)].join();
    const known = this.reported.get(first) ?? new Set();
    if (!known.has(key)) this.faults.push(fault);
    this.reported.set(first, known.add(key));
  }

  /** Such as `'fifo.level' (fast)`. */
  describeSource({ from, fromFamily }: Link): string {
    return `'${this.structure.wiring.nameOf(from)}' (${fromFamily.name})`;
  }

  describeTarget({ to, toFamily }: Link): string {
    return `'${this.nameOfSink(to)}' (${toFamily.name})`;
  }

  nameOfSink({ net, pin }: Sink): string {
    const { wiring } = this.structure;
    return pin ? [...(pin.box ? wiring.pathOf(pin.box) : []), pin.port.name].join('.') : wiring.nameOf(net);
  }

  private familyOfClock(net: NetId): Family | undefined {
    const { wiring, circuit } = this.structure;
    return wiring.cells[net].width === 1 ? circuit.families.ofClock(net) : undefined;
  }
}
