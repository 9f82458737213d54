import { Bool, checkChoice, checkOptionNames, Input, Module, Output, UInt } from '@plesio/hdl-core';
import { atLeast } from '../clockless/threshold-gate.js';
import { NETWORK_STYLES, type ThresholdStyle } from '../clockless/threshold-network.js';
import { quorumOf, type QuorumOptions } from './options.js';

export interface MaskedVoteOptions extends QuorumOptions {
  readonly style?: ThresholdStyle;
}

/**
 * Counts the zeros and the ones among the bits of `data` that `mask` selects. It is combinational.
 *
 * `quorum` says that one value has `nodes - faults` votes. `supported` says that one has `faults + 1`, and so the vote
 * of a correct node. `value` is true if the ones have `faults + 1`, which makes it the value that both speak of, and
 * lets 1 win where both values are supported.
 */
export function MaskedVote(options: MaskedVoteOptions = {}) {
  checkOptionNames('MaskedVote', options, ['nodes', 'faults', 'style', 'unchecked']);
  const { nodes, faults } = quorumOf(options);
  const style = checkChoice('style', options.style ?? 'popcount', NETWORK_STYLES);
  const Votes = Input(UInt(nodes));
  const ports = { data: Votes, mask: Votes, quorum: Output(Bool), supported: Output(Bool), value: Output(Bool) };

  return Module('MaskedVote', ports, (io) => {
    const ones = io.mask.and(io.data);
    const zeros = io.mask.and(io.data.not());
    const supportsOne = atLeast(ones, faults + 1, style);
    io.quorum.set(atLeast(ones, nodes - faults, style).or(atLeast(zeros, nodes - faults, style)));
    io.supported.set(supportsOne.or(atLeast(zeros, faults + 1, style)));
    io.value.set(supportsOne);
  });
}
