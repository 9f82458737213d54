import {
  checkOptionNames,
  type DataType,
  Input,
  instance,
  Module,
  Output,
  range,
  type Signal,
  type UIntType,
  Vec,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { buildableSizeOf, type ConsensusSize } from './cost.js';
import { MajorityVoter, VOTE_OPTIONS, type VoteOptions } from './majority-voter.js';

export interface EigResolverOptions<T extends DataType> extends ConsensusSize, VoteOptions<NoInfer<T>> {
  readonly type?: T;
}

export const TREE_OPTIONS = ['type', 'faults', 'nodes', ...VOTE_OPTIONS];

/**
 * Reduces the last level of a gathered tree to the decision, with no register. The entry for "c says that b says that
 * a proposed this" lies in `level` at the position whose digits in base `nodes` are a, b, c. Positions in which a digit
 * repeats are ignored. The rest are voted on, from the last digit to the first.
 *
 * `proposals` are the votes at the root. With at most `faults` faulty nodes they are the same at every correct node,
 * and that of a correct node is what it has proposed.
 */
export function EigResolver<T extends DataType = UIntType<8>>(options: EigResolverOptions<T> = {}) {
  checkOptionNames('EigResolver', options, [...TREE_OPTIONS, 'unchecked']);
  const type = typeOr(options.type);
  const { faults, nodes, entries } = buildableSizeOf(options);
  const { rule, defaultValue } = options;
  const voters = range(faults + 1).map((depth) =>
    MajorityVoter<T>({ type, inputs: nodes - depth, rule, defaultValue }),
  );
  const ports = { level: Input(Vec(type, entries)), proposals: Output(Vec(type, nodes)), value: Output(type) };

  return Module('EigResolver', ports, (io) => {
    const resolve = (label: readonly number[]): Signal<T> => {
      if (label.length > faults) return io.level[label.reduce((position, node) => position * nodes + node, 0)];
      const votes = range(nodes)
        .filter((node) => !label.includes(node))
        .map((node) => resolve([...label, node]));
      if (label.length === 0) io.proposals.set(votes);
      const voter = instance(voters[label.length], { name: ['voter', ...label].join('_') });
      voter.votes.set(votes);
      return voter.value;
    };
    io.value.set(resolve([]));
  });
}
