import { formatTime } from '@plesio/hdl-core/internal';
import type { Channel, Channels } from '../crossings/channels.js';
import type { Ledger } from '../crossings/ledger.js';
import { lastStageOf, type Link } from '../crossings/link.js';
import { copiesWhen } from '../crossings/stages.js';
import type { Bit } from '../logic/bit-level.js';
import { TRUE } from '../logic/gates.js';
import type { Periods } from '../sequential/periods.js';
import type { Rhythms } from '../sequential/rhythm.js';

/** A level must last this many periods of the receiver to be safe, and more than one to be seen at all. */
const SAFE_PERIODS = 2;

const time = (femtoseconds: number): string => formatTime(BigInt(Math.round(femtoseconds / 1000)) * 1000n);

/** Single bits that cross with no answer, so that only their pace keeps them from being lost or repeated. */
export class RateRules {
  private readonly strobes: ReadonlySet<Link>;

  constructor(
    private readonly ledger: Ledger,
    private readonly rhythms: Rhythms,
    private readonly periods: Periods,
  ) {
    this.strobes = new Set(
      ledger.links.flatMap(({ form, controls = [] }) => (form === 'qualified-data' ? controls : [])),
    );
  }

  check(channels: Channels): void {
    for (const channel of channels.all) {
      const { sources, links } = channel;
      if (sources.length > 1 || links[0].fromFamily.isAsync || channels.answerTo(channel)) continue;
      const sender = this.periods.of(this.periods.timingOf(sources[0]));
      const receiver = this.periods.of(links[0].to.timing);
      const toggle = this.rhythms.toggleOf(sources[0]);
      if (toggle === undefined) this.checkLevel(channel, sender, receiver);
      else if (sender !== undefined && receiver !== undefined) {
        const spacing = toggle === TRUE ? 1 : (this.rhythms.spacingOf(toggle) ?? this.shortestLevelOf(sources[0]));
        if (spacing !== undefined) this.checkToggle(channel, spacing * sender, receiver);
      }
    }
  }

  private shortestLevelOf(bit: Bit): number | undefined {
    const changes = this.rhythms.changesOf(bit);
    return changes.length < 2
      ? undefined
      : Math.min(...changes.slice(1).map(({ cycle }, index) => cycle - changes[index].cycle));
  }

  private checkToggle({ links, chains }: Channel, spacing: number, receiver: number): void {
    const { ledger } = this;
    const [link] = links;
    // A word must stay until its announcement has passed every stage and it has been taken.
    const least = (this.strobes.has(link) ? chains[0].stages.length + 1 : 1) * receiver;
    if (spacing > least && spacing >= SAFE_PERIODS * receiver) return;
    const outcome = this.strobes.has(link)
      ? `the word that it announces must stay for more than ${time(least)}. It can change before it is taken.`
      : spacing > least
        ? `events need ${time(SAFE_PERIODS * receiver)}. Closer ones can merge into one long pulse.`
        : `events need ${time(SAFE_PERIODS * receiver)}. Two can cancel, and both are lost.`;
    ledger.report({
      rule: 'event-rate',
      severity: spacing > least ? 'warning' : 'error',
      message: `${ledger.describeSource(link)} can flip every ${time(spacing)} and gets no answer, but at ${ledger.describeTarget(link)} ${outcome}`,
      hint: 'Space the events further apart, or use a TwoPhaseHandshake, which holds the sender back.',
      links,
    });
  }

  private checkLevel(channel: Channel, sender: number | undefined, receiver: number | undefined): void {
    const { ledger } = this;
    const { links, sources } = channel;
    const [from, to] = [ledger.describeSource(links[0]), ledger.describeTarget(links[0])];
    const width = this.rhythms.pulseWidthOf(sources[0]);
    const hint = 'Use a PulseCrossing, which gives one cycle for each pulse at any ratio of the clocks.';
    const isTimed = sender !== undefined && receiver !== undefined;
    const shortest = width ?? (isTimed ? this.shortestLevelOf(sources[0]) : undefined);
    if (shortest === undefined) return;

    const lasts = `A level of ${from} can last as little as ${shortest} cycle${shortest === 1 ? '' : 's'}`;
    if (!isTimed) {
      const message = `${lasts}. ${to} misses it unless its clock is much the faster, and the frequencies are not declared.`;
      ledger.report({ rule: 'pulse-too-narrow', severity: 'warning', message, hint, links });
    } else if (shortest * sender < SAFE_PERIODS * receiver) {
      const isLost = shortest * sender <= receiver;
      const message = `${lasts}, or ${time(shortest * sender)}, and ${to} samples every ${time(receiver)}. ${isLost ? 'It can fall between two edges and be lost' : 'That leaves no margin: a level should last two periods'}.`;
      ledger.report({ rule: 'pulse-too-narrow', severity: isLost ? 'error' : 'warning', message, hint, links });
      if (isLost) return;
    }
    if (width === undefined || this.hasEdgeDetector(channel)) return;
    const message = `${from} carries pulses, and ${to} passes them on as levels, with no edge detector. One pulse can act for several cycles.`;
    ledger.report({ rule: 'level-used-as-event', severity: 'warning', message, hint, links });
  }

  /** A chain ends where something else reads it, so a further copy of its end is there to be compared with it. */
  private hasEdgeDetector({ chains }: Channel): boolean {
    const { structure } = this.ledger;
    const last = lastStageOf(chains[0]);
    return structure.fanOut
      .readersOf(last, 64)
      .some(({ bit }) => bit !== undefined && copiesWhen(structure, bit, last) === TRUE);
  }
}
