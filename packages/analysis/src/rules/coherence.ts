import type { Sink } from '../circuit/circuit.js';
import type { Channel, Channels } from '../crossings/channels.js';
import type { Ledger } from '../crossings/ledger.js';
import { type Chain, groupBy, lastStageOf } from '../crossings/link.js';
import { sinksReached } from '../crossings/meetings.js';
import type { Bit } from '../logic/bit-level.js';
import type { GrayJudge } from '../sequential/gray.js';

/** Signals that are synchronized apart, and so may disagree for a cycle: `divergence` and `reconvergence`. */
export class CoherenceRules {
  /** By channel: the others that have been reported with it, or found harmless. */
  private readonly settled = new Map<Channel, Set<Channel>>();
  private readonly faulty = new Map<Channel, Set<Channel>>();

  constructor(
    private readonly ledger: Ledger,
    private readonly channels: Channels,
    private readonly judge: GrayJudge,
  ) {}

  check(): void {
    const lanes = groupBy(
      this.channels.all,
      ({ links }) => links[0].toFamily,
      ({ links }) => links[0].fromFamily,
    );
    for (const lane of lanes.filter((each) => each.length > 0)) {
      this.checkCopies(lane);
      if (lane.length < 2) continue;
      this.checkMeetings(lane);
      this.checkDerived(lane);
    }
  }

  private checkCopies(lane: readonly Channel[]): void {
    const { circuit, resets } = this.ledger.structure;
    const first = new Map<Bit, readonly [Channel, Chain]>();
    for (const channel of lane) {
      for (const chain of channel.chains) {
        const original = resets.originalOf(chain.source, circuit.reaching);
        // The bits of a Johnson counter are copies of each other too, but they are judged as a word.
        for (const key of [chain.source, original]) {
          const [other, earlier] = first.get(key) ?? [];
          if (!other || !earlier) first.set(key, [channel, chain]);
          else if (earlier !== chain && (other !== channel || earlier.source === chain.source)) {
            this.settle(channel, other);
            this.reportDivergence(earlier, chain, 'error');
          }
        }
      }
    }
  }

  /** A register that is computed from another synchronized one, with no state of its own. */
  private checkDerived(lane: readonly Channel[]): void {
    const { ancestry } = this.ledger.structure;
    const flags = new Map(
      lane.filter(({ sources }) => sources.length === 1).map((each) => [this.channels.netOf(each), each]),
    );
    for (const [net, channel] of flags) {
      const cause = [...ancestry.of(net, 1)]
        .slice(1)
        .flatMap((each) => flags.get(each) ?? [])
        .at(0);
      if (!cause || ancestry.hasFeedback(net) || this.channels.answerTo(channel)) continue;
      if (this.settle(channel, cause)) this.reportDivergence(cause.chains[0], channel.chains[0], 'warning');
    }
  }

  private reportDivergence(a: Chain, b: Chain, severity: 'error' | 'warning'): void {
    const { ledger } = this;
    const [one, other] = [a, b].map(({ link }) => ledger.describeTarget(link));
    const subject =
      a.source === b.source
        ? `${ledger.describeSource(a.link)} is synchronized twice`
        : `${ledger.describeSource(a.link)} and ${ledger.describeSource(b.link)} come from one signal, and are synchronized apart`;
    ledger.report({
      rule: 'divergence',
      severity,
      message: `${subject}, by ${one} and by ${other}. The two can settle differently, and then disagree for a cycle.`,
      hint: 'Call synchronize() once, and share its output.',
      links: [b.link, a.link],
    });
  }

  private checkMeetings(lane: readonly Channel[]): void {
    const { structure } = this.ledger;
    const actsAsReset = ({ chains }: Channel): boolean => {
      const reset = chains.flatMap(({ stages }) => stages.flatMap((bit) => structure.resets.resetBy(bit)));
      return reset.length > 1 || reset.some((net) => structure.wiring.cells[net].width > 1);
    };
    // Where too many meet to follow them all, those without an answer are the ones to keep.
    const isAnswered = (channel: Channel): number => Number(this.channels.answerTo(channel) !== undefined);
    const signals = lane.filter((channel) => !actsAsReset(channel)).sort((a, b) => isAnswered(a) - isAnswered(b));
    const lists = signals.map(({ chains }) => chains.map(lastStageOf));
    for (const [sink, marks] of sinksReached(structure, lists, lane[0].links[0].toFamily)) {
      const present = [...marks].sort(([a], [b]) => a - b);
      present.forEach(([label, mask], index) => {
        const partners = present.slice(0, index).filter(([, other]) => (mask & other) !== 0n);
        partners.some(([other]) => this.checkPair(signals[other], signals[label], sink));
      });
    }
  }

  /** Returns whether the two are at fault. */
  private checkPair(a: Channel, b: Channel, sink: Sink): boolean {
    const { ledger } = this;
    if (this.settled.get(a)?.has(b)) return this.faulty.get(a)?.has(b) ?? false;
    if (!this.canDisagree(a, b)) {
      this.settle(a, b);
      return false;
    }
    if (!this.reallyMeet(a, b, sink)) return false;
    this.settle(a, b);
    this.faulty.set(a, (this.faulty.get(a) ?? new Set<Channel>()).add(b));
    const [one, other] = [a, b].map(({ links }) => ledger.describeSource(links[0]));
    ledger.report({
      rule: 'reconvergence',
      severity: 'error',
      message:
        `${one} and ${other} are synchronized apart, and meet again in '${ledger.nameOfSink(sink)}' (${a.links[0].toFamily.name}). ` +
        'When both change, one may arrive a cycle late, and show a pair of values that was never sent.',
      hint: 'Combine them in a register before they cross, or pass them as one word through crossValue().',
      links: [b.links[0], a.links[0]],
      at: sink,
    });
    return true;
  }

  /** A handshake does not mind when its signal arrives, unless another that changes with it is meant to go along. */
  private canDisagree(a: Channel, b: Channel): boolean {
    const { channels } = this;
    const [one, other] = [channels.answerTo(a), channels.answerTo(b)];
    const areFlags = a.sources.length === 1 && b.sources.length === 1;
    if (one && other && (one !== other || !areFlags)) return false;
    if ((one ?? other) && !this.ledger.structure.ancestry.haveCommonCause(channels.netOf(a), channels.netOf(b), 1))
      return false;
    return !areFlags || this.judge.judge([...a.sources, ...b.sources]) !== 'gray';
  }

  /** Whole words overstate what depends on what, where a constant masks a bit. */
  private reallyMeet(a: Channel, b: Channel, sink: Sink): boolean {
    const { wiring, circuit, ancestry } = this.ledger.structure;
    const { bits } = wiring;
    const reaches = ({ chains }: Channel, read: readonly Bit[]): boolean => {
      const stages = new Set(chains.flatMap((chain) => chain.stages));
      const nets = new Set([...stages].map((bit) => bits.netOf(bit)));
      const isBehind = (net: number): boolean =>
        !nets.has(net) && [...ancestry.of(net, 4)].some((each) => nets.has(each));
      return read.some((bit) => stages.has(bit) || isBehind(bits.netOf(bit)));
    };
    const logic = circuit.logicOf(sink);
    return (sink.kind === 'memory' ? [logic] : logic.map((bit) => [bit])).some((roots) => {
      const read = bits.readBy(roots);
      return reaches(a, read) && reaches(b, read);
    });
  }

  /** Returns whether this is the first time. */
  private settle(a: Channel, b: Channel): boolean {
    const isNew = !this.settled.get(a)?.has(b);
    for (const [one, other] of [
      [a, b],
      [b, a],
    ])
      this.settled.set(one, (this.settled.get(one) ?? new Set<Channel>()).add(other));
    return isNew;
  }
}
