import { type Module, range, refuseOption } from '@plesio/hdl-core';
import { definitionOf } from '@plesio/hdl-core/internal';

type PathsOf = (node: number, others: readonly number[]) => string[];

function byNode(owner: string, cluster: Module, path: string | undefined, pathsOf: PathsOf): string[][] {
  const { name, domains } = definitionOf(cluster);
  if (name !== 'ByzantineConsensusCluster') refuseOption(`${owner} takes a ByzantineConsensusCluster, not ${name}.`);
  const nodes = range(domains.length);
  return nodes.map((node) => {
    const others = nodes.filter((other) => other !== node);
    return pathsOf(node, others).map((own) => (path === undefined ? own : `${path}.${own}`));
  });
}

/** The `senders` for `byzantine`: the branches of its clock and its data that each node of a `ByzantineConsensusCluster` drives. */
export const consensusSendersOf = (cluster: Module, path?: string): string[][] =>
  byNode('consensusSendersOf', cluster, path, (node, others) =>
    others.flatMap((to) => [`member${to}.from${node}_clk`, `member${to}.from${node}_data`]),
  );

/**
 * For each node of a `ByzantineConsensusCluster`, the instances in which it can break a set-up or hold time if it is
 * faulty: its own member, and the ring that it clocks in each other one. They are paths for the option `flipFlops`.
 */
export const consensusRegionsOf = (cluster: Module, path?: string): string[][] =>
  byNode('consensusRegionsOf', cluster, path, (node, others) => [
    `member${node}`,
    ...others.map((to) => `member${to}.receiver${node}.ring`),
  ]);
