import {
  Async,
  Bool,
  Bundle,
  cElement,
  type DataType,
  delayLine,
  Flipped,
  gate,
  Input,
  Module,
  mux,
  zeroOf,
} from '@plesio/hdl-core';
import { FourPhaseChannel, type GalsTiming } from '@plesio/stdlib-cdc';

/**
 * Stands between the channels of a merge and its wrapper, which waits for all its inputs. It takes a word from the branch
 * that the condition names, and offers a zero for the other. The wrapper must acknowledge the three together.
 */
export function BranchSelector(type: DataType, timing: GalsTiming = {}) {
  const Channels = Bundle({
    condition: FourPhaseChannel(Bool),
    whenTrue: FourPhaseChannel(type),
    whenFalse: FourPhaseChannel(type),
  });
  const { gate: gateDelay = '50ps', or = gateDelay, cElement: stateDelay = '100ps' } = timing;
  const ports = { reset: Async(Input(Bool)), push: Async(Flipped(Channels)), pop: Async(Channels) };

  return Module('BranchSelector', ports, ({ reset, push, pop }) => {
    const either = (name: string, signals: readonly Bool[]): Bool =>
      gate(signals, ([first, second]) => first.or(second), { delay: or, init: false, name });
    // A word may arrive in the very instant of its request, and this one steers gates.
    const isKnown = delayLine(push.condition.request, gateDelay, { name: 'known' });
    const taken = (['whenTrue', 'whenFalse'] as const).map((side) => {
      const { request, acknowledge, data } = push[side];
      const pins = { isKnown, level: push.condition.data, request, reset };
      const isNamed = (level: Bool): Bool => (side === 'whenTrue' ? level : level.not());
      const isTaken = gate(
        pins,
        (own, self) =>
          own.isKnown
            .and(isNamed(own.level))
            .and(own.request)
            .or(self.and(own.isKnown.or(own.request)))
            .and(own.reset.not()),
        { delay: stateDelay, init: false, name: `${side}Taken` },
      );
      const answer = cElement([isTaken, pop.condition.acknowledge], {
        delay: stateDelay,
        reset,
        init: false,
        name: `${side}Answer`,
      });
      acknowledge.set(answer);
      pop[side].data.set(mux(isNamed(push.condition.data), data, zeroOf(type)));
      return { isTaken, answer };
    });
    const isOffered = either(
      'offered',
      taken.map(({ isTaken }) => isTaken),
    );
    for (const { request } of [pop.condition, pop.whenTrue, pop.whenFalse]) request.set(isOffered);
    pop.condition.data.set(push.condition.data);
    push.condition.acknowledge.set(
      either(
        'answered',
        taken.map(({ answer }) => answer),
      ),
    );
  });
}
