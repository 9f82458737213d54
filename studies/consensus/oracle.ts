// Exponential information gathering in software, with explicit labels. The circuits are held to it.
import { range } from 'plesio';

/** `[a, b, c]` stands for "c says that b says that a proposed this". */
export type Label = readonly number[];

export interface Voting {
  readonly rule?: 'plurality' | 'strict';
  readonly defaultValue?: number;
}

export interface Algorithm extends Voting {
  readonly nodes: number;
  readonly faults: number;
}

/** What a node tells one receiver in place of `truth`, its entry for `label`. Nothing stands for silence. */
export type Lie = (message: {
  readonly sender: number;
  readonly receiver: number;
  readonly label: Label;
  readonly truth: number;
}) => number | undefined;

export function winnerOf(votes: readonly number[], rule: Voting['rule'] = 'plurality'): number | undefined {
  const tally = [...new Set(votes)]
    .map((value) => ({ value, count: votes.filter((vote) => vote === value).length }))
    .sort((one, other) => other.count - one.count);
  const toBeat = rule === 'strict' ? votes.length / 2 : (tally.at(1)?.count ?? 0);
  return tally[0].count > toBeat ? tally[0].value : undefined;
}

/** In the order in which they are sent and stored. */
export const labelsOf = (nodes: number, length: number): Label[] =>
  range(length).reduce<Label[]>(
    (shorter) => shorter.flatMap((label) => range(nodes).map((node) => [...label, node])),
    [[]],
  );

export function resolve(algorithm: Algorithm, leafOf: (label: Label) => number, label: Label = []): number {
  if (label.length > algorithm.faults) return leafOf(label);
  const others = range(algorithm.nodes).filter((node) => !label.includes(node));
  const votes = others.map((node) => resolve(algorithm, leafOf, [...label, node]));
  return winnerOf(votes, algorithm.rule) ?? algorithm.defaultValue ?? 0;
}

export interface View {
  /** The tree's last level. */
  readonly level: readonly number[];
  /** What each node is taken to have proposed. */
  readonly proposals: readonly number[];
  readonly decision: number;
}

export interface Phase {
  /** By sender and receiver, all messages in order. */
  readonly sent: readonly (readonly (readonly (number | undefined)[])[])[];
  readonly views: readonly View[];
}

/** One agreement, in which the `faulty` nodes say what `lie` gives. */
export function agree(algorithm: Algorithm, proposals: readonly number[], faulty: readonly number[], lie: Lie): Phase {
  const { nodes, faults, defaultValue = 0 } = algorithm;
  const all = range(nodes);
  const trees = proposals.map((proposal) => new Map([['', proposal]]));
  const entryOf = (node: number, label: Label): number => trees[node].get(label.join()) ?? defaultValue;
  const sent = all.map(() => all.map((): (number | undefined)[] => []));

  for (const label of range(faults + 1).flatMap((length) => labelsOf(nodes, length)))
    for (const sender of all) {
      const [truth, longer] = [entryOf(sender, label), [...label, sender].join()];
      for (const receiver of all) {
        const isLie = faulty.includes(sender) && receiver !== sender;
        const said = isLie ? lie({ sender, receiver, label, truth }) : truth;
        sent[sender][receiver].push(said);
        trees[receiver].set(longer, said ?? defaultValue);
      }
    }

  const leaves = labelsOf(nodes, faults + 1);
  const views = all.map((node): View => {
    const leafOf = (label: Label): number => entryOf(node, label);
    return {
      level: leaves.map(leafOf),
      proposals: all.map((origin) => resolve(algorithm, leafOf, [origin])),
      decision: resolve(algorithm, leafOf),
    };
  });
  return { sent, views };
}
