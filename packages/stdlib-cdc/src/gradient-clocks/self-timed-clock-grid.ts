import { type Bool, cElement, gate, refuseOption } from '@plesio/hdl-core';
import { allOf, anyOf } from '../logic/tree.js';
import { hopsFrom } from './graph.js';
import { type LinkedClockOptions, linkedClocks, linkedPlanOf } from './linked-clocks.js';

/**
 * A baseline for `GradientClockNetwork`: the digital form of Fairbanks and Moore's clock grid. Each link has a latch. A
 * pull-up node is the NOR of its latches and sets them, and a pull-down node is their AND and clears them. Node 0 pulls
 * up, and the neighbours of one kind are of the other, so the graph can have no cycle of odd length. The clocks of the
 * pull-down nodes lag by half a period.
 */
export function SelfTimedClockGrid(options: LinkedClockOptions = {}) {
  const plan = linkedPlanOf('SelfTimedClockGrid', options, ['180ps', '187ps']);
  const { graph, gateDelay: delay } = plan;
  const pullsUp = Array.from(hopsFrom(0, graph.neighbours), (hops) => hops % 2 === 0);
  const alike = graph.links.find(([a, b]) => pullsUp[a] === pullsUp[b]);
  if (alike)
    refuseOption(
      `The graph must be bipartite, but the link between the nodes ${alike.join(' and ')} closes a cycle of odd length.`,
    );

  return linkedClocks(plan, ({ reset, link }) => {
    const latches = pullsUp.map((): Bool[] => []);
    for (const [a, b] of graph.links) {
      const [up, down] = pullsUp[a] ? [a, b] : [b, a];
      // It holds while it is both set and cleared.
      const latch = cElement([link(up, down), link(down, up).not()], {
        delay,
        reset,
        init: false,
        name: `latch${a}_${b}`,
      });
      for (const end of [a, b]) latches[end].push(latch);
    }
    return latches.map((own, node) => {
      const timing = { delay, init: false, name: `node${node}` };
      return pullsUp[node] ? gate([reset, ...own], (all) => anyOf(all).not(), timing) : gate(own, allOf, timing);
    });
  });
}
