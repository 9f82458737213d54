import { Async, Bool, checkOptionNames, concat, Input, instance, Module, Output, UInt } from '@plesio/hdl-core';
import { type GradientClockNetworkOptions, NETWORK_OPTIONS, planOf } from './bounds.js';
import { nodeMakerOf } from './gradient-clock-node.js';
import { graphOf } from './graph.js';
import { refuseViolations } from './parameters.js';
import { startSignals } from './starts.js';

/**
 * A clock for each node of a connected graph, after Bund, Függer and Medina, "PALS: Distributed Gradient Clocking on
 * Chip". Each node has a ring oscillator that never pauses, and runs a little faster while it lags its neighbours. So the
 * skew between neighbours grows only with the logarithm of the diameter, and `gradientSkewBounds` gives it.
 *
 * `clocks` rest low until `enable` rises. `modes` shows which nodes run fast. It can be metastable, and is only to be
 * watched. No fault is tolerated.
 */
export function GradientClockNetwork(options: GradientClockNetworkOptions = {}) {
  checkOptionNames('GradientClockNetwork', options, NETWORK_OPTIONS);
  const graph = graphOf(options);
  const { parameters, starts, bounds } = planOf(options, graph);
  refuseViolations(bounds.violations, parameters);
  const nodeOf = nodeMakerOf(parameters);
  const degrees = graph.neighbours.map(({ length }) => length);
  const modules = Object.fromEntries([...new Set(degrees)].map((degree) => [degree, nodeOf(degree)]));

  const PerNode = Async(Output(UInt(graph.nodes)));
  return Module('GradientClockNetwork', { enable: Async(Input(Bool)), clocks: PerNode, modes: PerNode }, (io) => {
    const nodes = degrees.map((degree, index) => instance(modules[degree], { name: `node${index}` }));
    startSignals(io.enable, starts).forEach((start, index) => nodes[index].enable.set(start));
    graph.neighbours.forEach((others, index) =>
      others.forEach((other, place) => nodes[index].neighbours[place].set(nodes[other].taps)),
    );
    io.clocks.set(concat(...nodes.map(({ clock }) => clock).reverse()));
    io.modes.set(concat(...nodes.map(({ mode }) => mode).reverse()));
  });
}
