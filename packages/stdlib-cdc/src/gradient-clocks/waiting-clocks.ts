import { type Bool, cElement, type DelaySpan, gate, generalizedC } from '@plesio/hdl-core';
import { anyOf } from '../logic/tree.js';
import { type LinkedClockOptions, linkedClocks, linkedPlanOf } from './linked-clocks.js';

const FOR_2_GHZ: DelaySpan = ['230ps', '237ps'];

/**
 * A baseline for `GradientClockNetwork`. Each change of a clock is a tick, and a node makes its next once all its
 * neighbours have delivered the current one. Neighbours are never more than one tick apart, but a slow patch that
 * travels along with the ticks gathers the spread of every link that it passes on one of them.
 */
export function WaitForAllClock(options: LinkedClockOptions = {}) {
  const plan = linkedPlanOf('WaitForAllClock', options, FOR_2_GHZ);
  return linkedClocks(plan, ({ reset, clocks, link }) => {
    const timing = { delay: plan.gateDelay, reset, init: false };
    return plan.graph.neighbours.map((others, node) => {
      // A neighbour may send its next tick while this node still waits for another, so each link keeps the current one.
      const held = others.map((other) =>
        cElement([link(other, node), clocks[node]], { ...timing, name: `held${other}_${node}` }),
      );
      return cElement(
        held.map((tick) => tick.not()),
        { ...timing, name: `node${node}` },
      );
    });
  });
}

/**
 * A baseline for `GradientClockNetwork`. Each change of a clock is a tick, and a node makes its next once any neighbour
 * has delivered the current one. A fast patch that travels along with the ticks gathers the spread of every link that
 * it passes on one of them. Once that reaches half a period, a stale tick can pass for a new one.
 */
export function WaitForOneClock(options: LinkedClockOptions = {}) {
  const plan = linkedPlanOf('WaitForOneClock', options, FOR_2_GHZ);
  return linkedClocks(plan, ({ reset, clocks, link }) => {
    const timing = { delay: plan.gateDelay, reset };
    return plan.graph.neighbours.map((others, node) => {
      // A slower link still shows the tick before the last, which has the level of the current one. So only a change counts.
      const heard = others.map((other) => {
        const level = link(other, node);
        const name = `earlier${other}_${node}`;
        return {
          level,
          earlier: cElement([level, clocks[node].not()], { ...timing, resetValue: true, init: true, name }),
        };
      });
      const anyChange = (name: string, pairOf: (level: Bool, earlier: Bool) => [high: Bool, low: Bool]): Bool =>
        gate(
          heard.flatMap(({ level, earlier }) => pairOf(level, earlier)),
          (pins) => anyOf(others.map((_, index) => pins[2 * index].and(pins[2 * index + 1].not()))),
          { delay: plan.gateDelay, name: `${name}${node}` },
        );
      const set = anyChange('fell', (level, earlier) => [earlier, level]);
      const clear = anyChange('rose', (level, earlier) => [level, earlier]);
      return generalizedC({ set, clear }, { ...timing, init: false, name: `node${node}` });
    });
  });
}
