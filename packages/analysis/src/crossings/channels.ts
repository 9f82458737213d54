import type { NetId } from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { type Chain, groupBy, type Link } from './link.js';

/** The synchronizers that carry the bits of one word into one family. */
export interface Channel {
  readonly chains: readonly Chain[];
  /** Each once, in the order of the word. */
  readonly sources: readonly Bit[];
  readonly links: readonly Link[];
}

/** Cycles within which each side of a handshake reacts to the other. */
const ANSWER_CYCLES = 5;

/** The channels of a design, without those that carry resets, and which of them answer each other. */
export class Channels {
  readonly all: readonly Channel[];
  private readonly byStage = new Map<NetId, Channel[]>();
  private readonly answers = new Map<Channel, Channel | undefined>();

  constructor(
    private readonly structure: Structure,
    chains: readonly Chain[],
  ) {
    const { wiring } = structure;
    const { bits } = wiring;
    const data = chains.filter(({ link, source }) => link.to.kind !== 'reset' && !structure.resets.isReset(source));
    const placeOf = (bit: Bit): number =>
      wiring.cells[bits.netOf(bit)].declared?.indices?.[bits.indexOf(bit)] ?? bits.indexOf(bit);
    this.all = groupBy(
      data,
      ({ link }) => link.toFamily,
      ({ link }) => link.from,
    )
      .filter((group) => group.length > 0)
      .map((group) => ({
        chains: group,
        sources: [...new Set(group.map(({ source }) => source))].sort((a, b) => placeOf(a) - placeOf(b)),
        links: [...new Set(group.map(({ link }) => link))],
      }));
    for (const channel of this.all) {
      for (const net of this.stagesOf(channel)) {
        const known = this.byStage.get(net);
        if (known) known.push(channel);
        else this.byStage.set(net, [channel]);
      }
    }
  }

  /** The nearest channel the other way that this one's source waits for, and that waits for this one. */
  answerTo(channel: Channel): Channel | undefined {
    if (this.answers.has(channel)) return this.answers.get(channel);
    const { fromFamily, toFamily } = channel.links[0];
    const own = this.stagesOf(channel);
    const answer = this.causesOf(channel)
      .flatMap((net) => this.byStage.get(net) ?? [])
      .find(
        (other) =>
          other.links[0].fromFamily === toFamily &&
          other.links[0].toFamily === fromFamily &&
          this.causesOf(other).some((net) => own.has(net)),
      );
    this.answers.set(channel, answer);
    return answer;
  }

  netOf({ sources }: Channel): NetId {
    return this.structure.wiring.bits.netOf(sources[0]);
  }

  private causesOf(channel: Channel): NetId[] {
    return [...this.structure.ancestry.of(this.netOf(channel), ANSWER_CYCLES)];
  }

  private stagesOf({ chains }: Channel): Set<NetId> {
    return new Set(chains.flatMap(({ stages }) => stages.map((bit) => this.structure.wiring.bits.netOf(bit))));
  }
}
