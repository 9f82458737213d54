import { assert, type Bool, Reg, type Signal, when } from '@plesio/hdl-core';
import { levelAfter } from '../pointer.js';
import { statusOf, type thresholdsOf } from './ports.js';
import type { PrefetchSettings } from './settings.js';

export type Status = Signal<ReturnType<typeof statusOf>>;

export interface Events {
  readonly pushed: Bool;
  readonly popped: Bool;
  readonly refused: Bool;
  readonly clear: Bool;
}

const EMPTY = {
  level: 0,
  empty: true,
  almostEmpty: true,
  halfFull: false,
  almostFull: false,
  full: false,
  error: false,
};

/** The level and its flags, all in registers. */
export function trackStatus(
  { depth, levelBits, almostFullCounts, errorMode }: PrefetchSettings,
  { pushed, popped, refused, clear }: Events,
  thresholds: Signal<ReturnType<typeof thresholdsOf>>,
): Status {
  const state = Reg(statusOf(levelBits), { reset: EMPTY });
  const { level } = state;
  const moves = pushed.ne(popped);
  const nextLevel = levelAfter(level, pushed, popped);
  const half = Math.ceil(depth / 2);

  level.set(nextLevel);
  // Comparing the old level keeps the adder out of these paths.
  when(moves, () => {
    state.empty.set(popped.and(level.eq(1)));
    state.full.set(pushed.and(level.eq(depth - 1)));
    when(level.eq(half - 1).or(level.eq(half)), () => state.halfFull.set(pushed));
  });
  when(moves.or(thresholds.refresh), () => {
    state.almostEmpty.set(nextLevel.le(thresholds.almostEmpty));
    state.almostFull.set(
      almostFullCounts === 'free'
        ? nextLevel.addWide(thresholds.almostFull).ge(depth)
        : nextLevel.ge(thresholds.almostFull),
    );
  });
  state.error.set(errorMode === 'sticky' ? state.error.or(refused) : refused);
  when(clear, () => state.set(EMPTY));

  assert(level.le(depth), 'the level is ', level, `, but the FIFO holds only ${depth} words`);
  assert(
    state.empty
      .eq(level.eq(0))
      .and(state.halfFull.eq(level.ge(half)))
      .and(state.full.eq(level.eq(depth))),
    'the flags disagree with the level ',
    level,
  );
  return state;
}
