import type { Diagnostic } from '@plesio/hdl-core';
import type { Sink } from '../circuit/circuit.js';
import {
  type Capture,
  capturesOf,
  familiesMeetingIn,
  isChain,
  isChainBehindGates,
  isPlainChain,
} from '../crossings/captures.js';
import type { Excuses } from '../crossings/excuses.js';
import type { Ledger } from '../crossings/ledger.js';
import { groupBy, type Link } from '../crossings/link.js';
import { type Qualification, Qualifiers } from '../crossings/qualifiers.js';
import { followersOf } from '../crossings/stages.js';
import type { Bit } from '../logic/bit-level.js';
import { isSafe, SkewRule } from './skew.js';
import { explainUnsynchronized } from './unsynchronized.js';

const DATA_SINKS: ReadonlySet<Sink['kind']> = new Set(['register', 'latch', 'memory', 'pin']);

/** The bits of one foreign word that a sink reads, and the bits of the sink that read them. */
interface Path {
  readonly sources: readonly Bit[];
  readonly captures: readonly Capture[];
  readonly qualification?: Qualification;
}

export interface DataPaths {
  /** Qualified data whose change at the moment of capture is certainly a fault. */
  readonly strobed: readonly Link[];
  readonly unmetSkews: readonly Diagnostic[];
}

/** Sorts every path into a register, latch, memory or output: a synchronizer, qualified data, a bounded skew, or a fault. */
export function checkDataPaths(ledger: Ledger, excuses: Excuses, switchEnables: ReadonlySet<Bit>): DataPaths {
  return new DataPathRules(ledger, excuses, switchEnables).check();
}

class DataPathRules {
  private readonly sinks: readonly Sink[];
  private readonly captures: readonly (readonly Capture[])[];
  private readonly qualifiers: Qualifiers;
  private readonly skews: SkewRule;
  private readonly strobed: Link[] = [];
  private readonly linksOfChains = new Map<Capture, Link>();
  private readonly steering = new Map<Link, readonly Capture[]>();

  constructor(
    private readonly ledger: Ledger,
    private readonly excuses: Excuses,
    private readonly switchEnables: ReadonlySet<Bit>,
  ) {
    const { structure } = ledger;
    this.skews = new SkewRule(ledger);
    this.sinks = structure.circuit.sinks.filter(
      (sink) => DATA_SINKS.has(sink.kind) && structure.circuit.mayCross(sink),
    );
    this.captures = this.sinks.map((sink) => (sink.family ? capturesOf(structure, sink, sink.family) : []));
    // One behind gates is reported for that, and the data that it announces is not blamed as well.
    this.qualifiers = new Qualifiers(
      structure,
      this.captures.flat().filter((each) => isChain(each) || isChainBehindGates(each)),
    );
  }

  check(): DataPaths {
    this.sinks.forEach((sink, index) => {
      const all = this.captures[index].filter((capture) => !this.takeClockSwitch(capture));
      for (const chain of all.filter(isPlainChain)) this.addChain(chain);
      const paths = sink.family
        ? this.pathsOf(all.filter((each) => !isPlainChain(each)))
        : this.pathsOfFreeOutput(sink);
      for (const path of paths) {
        if (path.qualification) this.addQualified(path, path.qualification);
        else this.addUnqualified(path);
      }
    });
    for (const [link, controls] of this.steering)
      link.controls = [...new Set(controls.flatMap((chain) => this.linksOfChains.get(chain) ?? []))];
    this.skews.report();
    return { strobed: this.strobed, unmetSkews: this.skews.unmetDemands() };
  }

  private pathsOf(captures: readonly Capture[]): Path[] {
    if (captures.length === 0) return [];
    const { wiring, circuit, ancestry } = this.ledger.structure;
    const [{ family }] = captures;
    const netOf = (bit: Bit): number => wiring.bits.netOf(bit);
    const foreign = new Set(captures.flatMap((capture) => capture.foreign));
    const readers = new Map<number, Set<Capture>>();
    for (const capture of captures)
      for (const word of capture.foreign.map((bit) => wiring.wordOf(netOf(bit))))
        readers.set(word, (readers.get(word) ?? new Set<Capture>()).add(capture));

    return groupBy(foreign, (bit) => circuit.foreignFamilyOf(netOf(bit), family)).flatMap((ofFamily) => {
      const words = groupBy(ofFamily, (bit) => wiring.wordOf(netOf(bit)));
      const qualifications = this.qualifiers.qualify(captures, words);
      return words.map((sources, index): Path => {
        const found = qualifications[index];
        const isControl = sources.some((bit) => this.qualifiers.isSynchronized(bit, family));
        // A lone flag, a count or a choice among words passes only if the sender links it to the control.
        const isDoubtful =
          found?.isTied === false &&
          (sources.length === 1 || !found.canBlockAll || ancestry.isCounter(netOf(sources[0])));
        const reading = [...(readers.get(wiring.wordOf(netOf(sources[0]))) ?? [])];
        return { sources, captures: reading, qualification: isControl || isDoubtful ? undefined : found };
      });
    });
  }

  /** An output without a domain is judged as part of the one that suits it best. */
  private pathsOfFreeOutput(sink: Sink): Path[] {
    const { structure } = this.ledger;
    const { wiring, circuit } = structure;
    // An open-drain line is made for parties that know nothing of each other's clocks.
    const isOpenDrain =
      sink.pin?.port.direction === 'inout' && wiring.bits.readBy(wiring.bits.of(sink.reads[1])).length === 0;
    if (isOpenDrain) return [];
    const isClocked = (bit: Bit): boolean => !circuit.reaching[wiring.bits.netOf(bit)]?.isAsync;
    const choices = familiesMeetingIn(structure, circuit.logicOf(sink)).map((family) =>
      this.pathsOf(
        capturesOf(structure, sink, family)
          .map((capture) => ({ ...capture, foreign: capture.foreign.filter(isClocked) }))
          .filter(({ logic, foreign }) => foreign.length > 0 && familiesMeetingIn(structure, [logic]).length > 0),
      ),
    );
    return choices.find((paths) => paths.every((path) => path.qualification)) ?? choices.at(-1) ?? [];
  }

  private linkOf(form: Link['form'], { sources, captures }: Path): Link {
    const [{ sink, family }] = captures;
    const targets = captures.flatMap(({ bit }) => bit ?? []);
    return sources.map((source, index) => this.ledger.link(form, source, sink, family, index === 0 ? targets : []))[0];
  }

  /** The two halves of a glitch-free clock switch each wait for the other through a gate and two flip-flops. */
  private takeClockSwitch(capture: Capture): boolean {
    const { bit, sink, family, foreign } = capture;
    if (this.switchEnables.size === 0 || bit === undefined) return false;
    const { stages, others } = followersOf(this.ledger.structure, bit, family);
    if (others.length > 0 || !stages.slice(1).some((stage) => this.switchEnables.has(stage))) return false;
    for (const source of foreign) this.ledger.link('clock-switch', source, sink, family, [bit]);
    return true;
  }

  private addChain(capture: Capture): void {
    const { ledger } = this;
    const { foreign, followers: { stages = [], others = [] } = {} } = capture;
    const link = this.linkOf('synchronizer', { sources: foreign, captures: [capture] });
    ledger.addChain(link, foreign[0], stages);
    this.linksOfChains.set(capture, link);
    if (others.length > 0) reportEarlyTap(ledger, link, others[0].sink);
  }

  private addQualified(path: Path, { controls, isTied, isStrobed }: Qualification): void {
    const { ledger } = this;
    const { wiring } = ledger.structure;
    const isMemory = wiring.cells[wiring.bits.netOf(path.sources[0])].kind === 'memory';
    const link = this.linkOf(isMemory ? 'fifo-memory' : 'qualified-data', path);
    this.steering.set(link, controls);
    if (isStrobed) this.strobed.push(link);
    if (isTied) return;
    ledger.report({
      rule: 'unsynchronized',
      severity: 'warning',
      message:
        `${ledger.describeSource(link)} is taken by ${ledger.describeTarget(link)} under a synchronized control, but nothing in ` +
        `${link.fromFamily.name} links the two. If it changes while it is taken, the word is torn.`,
      hint: 'Load the word and raise the control on one condition, as a ValueCrossing does.',
      links: [link],
    });
  }

  /** Gates that are known to be harmless, as a test bypass is, leave a synchronizer that the other rules still apply to. */
  private addExemptChains(link: Link, captures: readonly Capture[]): void {
    const { wiring, resets } = this.ledger.structure;
    const copies = (copy: Bit, original: Bit): boolean => {
      const cell = wiring.cells[wiring.bits.netOf(copy)];
      if (cell.kind === 'latch') return wiring.bitsIn(cell.data)[wiring.bits.indexOf(copy)] === original;
      return resets.copiesBehind(copy).at(1) === original;
    };
    for (const capture of captures) {
      const { foreign, followers } = capture;
      const source =
        foreign.length === 1 ? foreign[0] : foreign.find((bit) => foreign.some((other) => copies(other, bit)));
      if (source === undefined || !followers || !link.sources.has(source)) continue;
      link.form = 'synchronizer';
      this.ledger.addChain(link, source, followers.stages);
      this.linksOfChains.set(capture, link);
    }
  }

  private addUnqualified({ sources, captures }: Path): void {
    const { ledger } = this;
    for (const chain of captures.filter(isChain)) this.addChain(chain);
    const rest = captures.filter((capture) => !isChain(capture));
    if (rest.length === 0) return;
    const read = new Set(rest.flatMap(({ foreign }) => foreign));
    const path = { sources: sources.filter((bit) => read.has(bit)), captures: rest };
    const separation = this.skews.separationOf(path.sources, rest);
    const link = this.linkOf(separation && isSafe(separation) ? 'bounded-skew' : 'none', path);
    if (separation) return this.skews.add(link, separation);
    if (!rest.every(isChainBehindGates)) {
      const isBypass = sources.some((bit) => this.qualifiers.isSynchronized(bit, link.toFamily));
      ledger.report({
        rule: 'unsynchronized',
        severity: 'error',
        ...explainUnsynchronized(ledger, link, rest, isBypass),
        links: [link],
      });
      return;
    }
    if (this.excuses.exemptionOf({ rule: 'logic-before-synchronizer', links: [link] }))
      this.addExemptChains(link, rest);
    ledger.report({
      rule: 'logic-before-synchronizer',
      severity: 'error',
      message:
        `${ledger.describeSource(link)} passes through logic on its way into the synchronizer ${ledger.describeTarget(link)}. ` +
        'Logic can glitch, and the synchronizer may take a glitch for a level.',
      hint: `Put the result into a register of ${link.fromFamily.isAsync ? 'its own' : link.fromFamily.name} first, and synchronize() that.`,
      links: [link],
    });
  }
}

export function reportEarlyTap(ledger: Ledger, link: Link, reader: Sink): void {
  ledger.report({
    rule: 'first-stage-fanout',
    severity: 'error',
    message:
      `${ledger.describeTarget(link)} is the first stage of the synchronizer for ${ledger.describeSource(link)}, but ` +
      `'${ledger.nameOfSink(reader)}' reads it too. It may still be undecided, so its readers can disagree.`,
    hint: 'Read only the last stage, as synchronize() does. An edge detector needs one more register, as in PulseCrossing.',
    links: [link],
    at: reader,
  });
}
