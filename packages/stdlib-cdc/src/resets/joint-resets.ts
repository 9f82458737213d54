import {
  assume,
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  deriveDomain,
  type Domain,
  Reg,
  RegNext,
  resetOf,
  UInt,
  when,
  withDomain,
} from '@plesio/hdl-core';

export interface JointResetRules {
  /** Edges of each clock that each reset must last. By default 4. */
  readonly length?: number;
  /** Edges of each clock for which both must be active. By default 3. */
  readonly overlap?: number;
  /** If `a` is reset first: the edge of `b` by which `b` must be in reset too. By default any. */
  readonly bFollowsBy?: number;
  /** The same the other way round. */
  readonly aFollowsBy?: number;
}

/** True in the first cycle after a reset. */
export const isFirstCycle = (domain: Domain): Bool =>
  RegNext(Bool.of(false), { domain, reset: true, init: false, name: 'wasReset' });

/** Whether `clock` has had that many edges with `condition` true since `during` last rose. */
function hasCounted(edges: number, clock: Domain, condition: Bool, during: Bool): Bool {
  if (edges === 0) return Bool.of(true);
  const domain = deriveDomain(clock, { resetWhen: during.not(), reset: 'async' });
  const counted = Reg(UInt(bitsFor(edges)), { domain, reset: 0 });
  when(condition.and(counted.ne(edges)), () => counted.set(counted.add(1)));
  return counted.eq(edges);
}

/**
 * Fails a simulation in which one of two domains is reset without the other, or too briefly. That shows at the first
 * edge after the reset. Only assumptions read its registers, so synthesis leaves nothing of it.
 */
export function assumeJointResets(a: Domain, b: Domain, rules: JointResetRules = {}): void {
  checkOptionNames('assumeJointResets', rules, ['length', 'overlap', 'bFollowsBy', 'aFollowsBy']);
  const length = checkInteger('length', rules.length ?? 4, { min: 1 });
  const overlap = checkInteger('overlap', rules.overlap ?? 3, { min: 1 });
  const both = resetOf(a).and(resetOf(b));

  const watch = (own: Domain, other: Domain, name: string, followsBy: number | undefined): void => {
    const hasEnded = isFirstCycle(own);
    const episode = resetOf(own).or(hasEnded);
    // The slower clock is the one that gets there last.
    const hasLasted = (edges: number, condition: Bool): Bool =>
      hasCounted(edges, own, condition, episode).and(hasCounted(edges, other, condition, episode));

    withDomain(own, () => {
      const together = `both sides must be reset together, for at least ${overlap} cycles of the slower clock`;
      assume(hasEnded.implies(hasLasted(overlap, both)), together);
      assume(
        hasEnded.implies(hasLasted(length, resetOf(own))),
        `a reset must last at least ${length} cycles of the slower clock`,
      );
    });

    if (followsBy === undefined) return;
    checkInteger(name, followsBy, { min: 1 });
    const isDue = resetOf(own).and(hasCounted(followsBy - 1, other, Bool.of(true), resetOf(own)));
    const hasFollowed = hasCounted(1, other, resetOf(other), resetOf(own));
    withDomain(other, () => {
      assume(isDue.implies(hasFollowed), `when one side is reset, the other must follow within ${followsBy} cycles`);
    });
  };
  watch(a, b, 'bFollowsBy', rules.bFollowsBy);
  watch(b, a, 'aFollowsBy', rules.aFollowsBy);
}
