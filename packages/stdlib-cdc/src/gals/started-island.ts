// An island whose clock has an edge only when its words are there.
import { type Bool, clockedBy, delay, type Domain, exempt, type UInt, type WritableBool } from '@plesio/hdl-core';
import { behindLatch, islandLatch } from './cells.js';
import { islandDomain, isSteady } from './channels.js';
import { throughTree } from './ring.js';
import type { Cells } from './timing.js';

type Pins = Readonly<Record<'clock' | 'reset', WritableBool>>;

/** Such an island has no edge to spare for a reset synchronizer, and needs none: its reset ends while the clock rests. */
export function driveIsland(cells: Cells, island: Pins, pulse: Bool, reset: Bool): Domain {
  const clock = throughTree(cells, pulse);
  const held = islandLatch('resetting', clockedBy(clock), reset.asUInt(), clock.not().or(reset)).asBool();
  exempt('unsynchronized', { to: held, reason: 'reset ends while the clock rests', holdsAlways: held.eq(reset) });
  island.clock.set(clock);
  island.reset.set(held);
  return islandDomain(island);
}

export interface Intake {
  readonly cells: Cells;
  readonly island: Domain;
  readonly reset: Bool;
  /** It rises when all requests are there, and closes the latches. */
  readonly isComplete: Bool;
}

export function takeOperand(name: string, intake: Intake, request: Bool, word: UInt): UInt {
  if (word.width === 0) return word;
  const { cells, island, reset, isComplete } = intake;
  const latch = islandLatch(name, island, word, isComplete.or(reset).not());
  // Only the assertion reads this. Data may change together with its request.
  const isOffered = request.and(delay(request, '1fs', { name: `${name}Offered` })).and(reset.not());
  const reason = 'the clock waits for the request of a word, which holds from then on';
  exempt('unsynchronized', { to: latch, reason, holdsAlways: isSteady(word, isOffered, name) });
  return behindLatch(name, cells, latch);
}

/** From a request to the time at which its word is ready for an edge of the ring, in picoseconds. */
export const intakeTimeOf = ({ latch, logic, setup, clockTree }: Cells): number =>
  latch.max + logic.max + setup.max - clockTree.min;
