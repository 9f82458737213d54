import {
  assume,
  bitsFor,
  Bool,
  checkOptionNames,
  Domain,
  exempt,
  Module,
  mux,
  Reg,
  RegNext,
  resetOf,
  stateMachine,
  UInt,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { assumeJointResets, isFirstCycle } from '../resets/joint-resets.js';
import { detectEdge } from '../synchronizers/edge-detector.js';
import type { LockUp } from '../synchronizers/lock-up.js';
import type { Crossing } from '../synchronizers/synchronizer.js';
import { carrier, checkClearOptions, CLEAR_OPTIONS, CLEAR_PORTS, type ClearOptions, testPort } from './options.js';

/** The edge of the receiver at which a change can first be in a register behind the synchronizer. */
const arrivalEdge = ({ stages, firstEdge }: Required<Crossing>): number => stages + (firstEdge === 'same' ? 1 : 0);

/**
 * Lets either of two domains clear logic on both sides, in an order that keeps each from seeing the other's old state.
 * Each side asks with `clear`, for a cycle or longer and as often as it likes, and holds its logic cleared while
 * `clearing` is high. `clearPulse` is one cycle within that, and `cleared` one cycle after it.
 *
 * The destination enters first and leaves first. On one clock with the defaults, a request of the destination that is
 * taken at edge 0 has it clearing from edge 0 to 10, and the source from 3 to 13; one of the source adds 3. A held
 * request keeps both sides clearing. A late one may start a second round, which repeats each `clearPulse`. The source
 * must rest from its own request, or its `clearing`, until its `cleared`.
 *
 * A source register that `clearing` clears, and that goes straight into a synchronizer like the block's own, shows its
 * new value before the destination leaves, if it is at most `tail` edges late. Add one to `tail` for each further
 * register on its way.
 *
 * `stages: 0` needs related clocks. With a `lockUp`, `test` may change only during reset.
 *
 * Both sides must be reset together: each for 4 cycles of the slower clock, and both at once for one more than the
 * stages of the longer synchronizer. Simulation checks that. A `ResetBridge` makes such resets from one. If the second
 * reset begins later than `stages` + 1 of its own cycles, that side may give a false `clearPulse` first;
 * `resetRules: 'advised'` refuses that too, and a request in the first cycle after reset.
 */
export function ClearSequencer<const L extends LockUp = 'none'>(options: ClearOptions<L> = {}) {
  checkOptionNames('ClearSequencer', options, CLEAR_OPTIONS);
  const { forward, back, lockUp, registeredClearing, tail, resetRules } = checkClearOptions(options);
  const ports = { source: Domain(CLEAR_PORTS), destination: Domain(CLEAR_PORTS), test: testPort(options.lockUp) };

  return Module('ClearSequencer', ports, ({ source, destination, test }) => {
    const toDestination = carrier(forward, { from: source, to: destination, lockUp, test });
    const toSource = carrier(back, { from: destination, to: source, lockUp, test });

    // A request is a four-phase handshake, since toggles would lose those that come faster than the far clock.
    const request = Reg(Bool, { domain: source, reset: false });
    const heard = Reg(Bool, { domain: destination, reset: false });
    // Each of these flips once in a round, in this order.
    const started = Reg(Bool, { domain: destination, reset: false });
    const answered = Reg(Bool, { domain: source, reset: false });
    const finished = Reg(Bool, { domain: destination, reset: false });
    const sourceBusy = Reg(Bool, { domain: source, reset: false });
    const destinationBusy = Reg(Bool, { domain: destination, reset: false });

    withDomain(destination, () => {
      const requested = toDestination(request);
      const answer = toDestination(answered);
      const isWanted = destination.clear.or(requested);
      heard.set(requested);

      const left = Reg(UInt(bitsFor(tail - 1)), { reset: 0 });
      const mayLeave = left.eq(0).and(isWanted.not());
      const state = stateMachine({
        idle: (goto) => {
          when(isWanted, () => {
            started.set(started.not());
            goto('waiting');
          });
        },
        waiting: (goto) => {
          left.set(tail - 1);
          when(answer.eq(started), () => goto('trailing'));
        },
        trailing: (goto) => {
          if (tail > 1) when(left.ne(0), () => left.set(left.sub(1)));
          when(mayLeave, () => {
            finished.set(finished.not());
            goto('idle');
          });
        },
      });

      const leaves = state.eq('trailing').and(mayLeave);
      const busyNext = mux(state.eq('idle'), isWanted, leaves.not());
      destinationBusy.set(busyNext);
      destination.clearing.set(registeredClearing ? destinationBusy : busyNext.and(resetOf().not()));
      const isAnswered = detectEdge(answer, { edge: 'both', resetLevel: 'low' });
      destination.clearPulse.set(RegNext(isAnswered, { reset: false }));
      destination.cleared.set(RegNext(leaves, { reset: false }));

      exempt('reconvergence', {
        to: [requested, answer],
        reason: 'the destination stops clearing only while the source still is, whatever arrives first',
        holds: leaves.implies(sourceBusy).or(resetOf(source)),
      });
    });

    withDomain(source, () => {
      const isHeard = toSource(heard);
      const pending = Reg(Bool, { reset: false });
      when(request, () => request.set(source.clear.or(isHeard.not())))
        .elseWhen(isHeard, () => pending.set(source.clear.or(pending)))
        .otherwise(() => {
          request.set(source.clear.or(pending));
          pending.set(false);
        });
      const isQuiet = source.clear.or(pending).or(request).or(isHeard).not();

      const [start, finish] = [started, finished].map(toSource);
      const round = Reg(Bool, { reset: false });
      // The start of a round can overtake the end of the one before, and must wait for it.
      const isClosed = finish.eq(round);
      const begins = isClosed.and(start.ne(round));
      round.set(round.xor(begins));
      // One cycle later, so that it flips at the edge that clears the user's registers.
      answered.set(round);

      const busyNext = begins.or(sourceBusy.and(isClosed.and(isQuiet).not()));
      sourceBusy.set(busyNext);
      source.clearing.set(registeredClearing ? sourceBusy : busyNext.and(resetOf().not()));
      source.clearPulse.set(RegNext(begins, { reset: false }));
      source.cleared.set(RegNext(sourceBusy.and(busyNext.not()), { reset: false }));

      exempt('reconvergence', {
        to: [isHeard, start, finish],
        reason: 'the source starts clearing only while the destination already is, whatever arrives first',
        holds: begins.implies(destinationBusy).or(resetOf(destination)),
      });
    });

    const [there, home] = [forward, back].map(arrivalEdge);
    const advice = resetRules === 'advised' ? { bFollowsBy: there, aFollowsBy: home } : {};
    assumeJointResets(source, destination, { overlap: Math.max(there, home), ...advice });
    for (const side of resetRules === 'advised' ? [source, destination] : []) {
      withDomain(side, () => {
        assume(isFirstCycle(side).implies(side.clear.not()), 'clear must stay low in the first cycle after reset');
      });
    }
  });
}
