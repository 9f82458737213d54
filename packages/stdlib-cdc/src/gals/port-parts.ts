// What the ports of a pausible clock share. It all runs in the island's domain, and rests during its reset.
import {
  assert,
  Async,
  Bool,
  checkOptionNames,
  currentDomain,
  type DataType,
  exempt,
  Input,
  Output,
  Reg,
  RegNext,
  resetOf,
  type UInt,
  type WritableBool,
} from '@plesio/hdl-core';
import { behindLatch, clearedGate, islandLatch, lateReset } from './cells.js';
import { GrantChannel, isSteady } from './channels.js';
import type { PausedClock } from './clock-plan.js';
import type { Cells, TimedOptions } from './timing.js';

export interface GalsPortOptions<T extends DataType> extends TimedOptions {
  readonly type?: T;
}

export const PORT_OPTIONS = ['type', 'timing', 'unchecked'];
export const PAUSE = Async(GrantChannel);
/** The clock stands still during reset. */
export const PORT_DOMAIN = { reset: 'async' } as const;
export const CONTROL = { enable: Input(Bool), busy: Output(Bool), done: Output(Bool), pause: PAUSE };

export function pausedClockOf({ clock = {} }: { readonly clock?: PausedClock }): PausedClock {
  checkOptionNames('clock', clock, ['period', 'variant']);
  return clock;
}

/** A port's cells, and the grant under which its latches open. */
export interface Guard {
  readonly cells: Cells;
  readonly grant: Bool;
}

const PAUSED = "a port's latch opens only while the island's clock is paused";

/** A flag that follows `data` while `open`, which must imply the grant. Reset clears it. */
export function flagLatch(name: string, { cells, grant }: Guard, data: Bool, open: Bool): Bool {
  const reset = resetOf();
  const masked = data.and(lateReset(`${name}Clear`, cells, reset).not());
  const latch = islandLatch(name, currentDomain(), masked.asUInt(), open.or(reset));
  exempt('unsynchronized', { to: latch, reason: PAUSED, holds: grant.not() });
  return behindLatch(name, cells, latch).asBool();
}

/** The same for the word of a channel, with no reset. */
export function wordLatch({ cells, grant }: Guard, word: UInt, open: Bool): UInt {
  if (word.width === 0) return word;
  const enable = open.and(resetOf().not());
  const latch = islandLatch('word', currentDomain(), word, enable);
  const reason = `${PAUSED}, and a word holds while its request is high`;
  exempt('unsynchronized', { to: latch, reason, holds: grant.not(), holdsAlways: isSteady(word, enable, 'word') });
  return behindLatch('word', cells, latch);
}

export const differ = (name: string, cells: Cells, a: Bool, b: Bool): Bool =>
  clearedGate(name, cells.xor, resetOf(), { a, b }, (own) => own.a.xor(own.b));

interface Control {
  readonly enable: Bool;
  readonly busy: WritableBool;
  readonly done: WritableBool;
}

/** Each toggle of `enable` makes the port busy, until `completes` has copied it into a latch. */
export function trackToggles(guard: Guard, { enable, busy, done }: Control, completes: Bool): void {
  const served = flagLatch('served', guard, enable, completes);
  busy.set(differ('pending', guard.cells, enable, served));
  done.set(served.xor(RegNext(served, { reset: false, name: 'seen' })));
  const hasToggled = enable.xor(RegNext(enable, { reset: false, name: 'lastEnable' }));
  assert(
    RegNext(busy, { reset: false, name: 'wasBusy' }).and(hasToggled).not(),
    'enable toggled while the port was busy',
  );
}

/** The port wants one word in each cycle in which `enable` is high. */
export function trackLevel(guard: Guard, { enable, busy, done }: Control, completes: Bool): void {
  const seen = Reg(Bool, { reset: false, name: 'seen' });
  const served = flagLatch('served', guard, seen.not(), completes);
  seen.set(served);
  const inputs = { enable, served, seen };
  busy.set(
    clearedGate('pending', guard.cells.xor, resetOf(), inputs, (own) => own.enable.and(own.served.eq(own.seen))),
  );
  done.set(served.xor(seen));
}

export function assertStopped(busy: Bool): void {
  assert(busy.not(), 'the clock had an edge before the transfer of a demand port was over');
}

/** Of two registers on one edge, the one that makes the request may be the quicker. */
export const launchSkewOf = ({ clockToOutput }: Cells): number => clockToOutput.max - clockToOutput.min;
