import type { RegisterCell } from '@plesio/hdl-core/internal';
import type { Sink } from '../circuit/circuit.js';
import type { Family } from '../circuit/families.js';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { isConstant, type Literal, nodeOf, TRUE } from '../logic/gates.js';
import { groupBy } from './link.js';
import { copiesWhen, type Followers, followersOf } from './stages.js';

/** The registers of one family that one signal resets asynchronously. */
export interface ResetGroup {
  readonly active: Literal;
  readonly family: Family;
  readonly sinks: readonly Sink[];
}

export function resetGroupsOf({ wiring, circuit }: Structure): ResetGroup[] {
  const activeOf = (sink: Sink): Literal => wiring.resetOf(wiring.cells[sink.net] as RegisterCell) ?? 0;
  const resets = circuit.sinks.filter(({ kind }) => kind === 'reset');
  return groupBy(resets, activeOf, (sink) => sink.family).flatMap((sinks) => {
    const family = sinks.at(0)?.family;
    return family ? [{ active: activeOf(sinks[0]), family, sinks }] : [];
  });
}

export interface ResetSynchronizers {
  /** The first flip-flop of each. */
  readonly heads: readonly { readonly sink: Sink; readonly followers: Followers }[];
  /** The registers that are no part of one. */
  readonly exposed: readonly Sink[];
}

/** Only the first flip-flop of a reset synchronizer can go metastable: the others still see the reset value. */
export function findResetSynchronizers(structure: Structure, { family, sinks }: ResetGroup): ResetSynchronizers {
  const { wiring, resets } = structure;
  const { bits } = wiring;
  const all = new Map(sinks.flatMap((sink) => wiring.bitsIn(sink.net).map((bit) => [bit, sink] as const)));
  const resetValueOf = (bit: Bit): number =>
    Number(((wiring.registerOf(bit)?.reset?.value ?? 0n) >> BigInt(bits.indexOf(bit))) & 1n);
  const behind = new Map<Bit, Bit[]>();
  const heads: { sink: Sink; followers: Followers }[] = [];
  const safe = new Set<Bit>();
  for (const [bit, sink] of all) {
    const next = resets.outsideReset(wiring.nextOfBit(bit), bit);
    const from = nodeOf(next);
    if (isConstant(next) && next === resetValueOf(bit)) safe.add(bit);
    else if (all.has(from) && from !== bit && (resetValueOf(from) ^ (next & 1)) === resetValueOf(bit))
      behind.set(from, [...(behind.get(from) ?? []), bit]);
    else if (isConstant(next) || (bits.isBit(from) && copiesWhen(structure, bit, from) === TRUE)) {
      const followers = followersOf(structure, bit, family);
      // One that waits for a signal, such as a lock flag, counts if what comes out of it is a reset.
      const makesReset = isConstant(next) || followers.stages.some((stage) => resets.resetBy(stage).length > 0);
      if (followers.stages.length < 2 || !makesReset) continue;
      heads.push({ sink, followers });
      safe.add(bit);
    }
  }
  for (const bit of safe) for (const follower of behind.get(bit) ?? []) safe.add(follower);
  return { heads, exposed: [...new Set([...all].filter(([bit]) => !safe.has(bit)).map(([, sink]) => sink))] };
}
