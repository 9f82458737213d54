import {
  Async,
  Bool,
  checkInteger,
  checkOptionNames,
  clockedBy,
  declareSynchronous,
  Input,
  invertedDomain,
  Module,
  mux,
  Output,
  refuseOption,
  RegNext,
  UInt,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { linesFrom } from './lock-step-link.js';
import { participant } from './participant.js';
import { LABELING_OPTIONS, type LabelingOptions, type Plan, planOf } from './plan.js';
import { reduce } from './serial-value-reduction.js';

export interface RoundLabelerOptions extends LabelingOptions {
  /** Which line of `rx` is this node's own. Only the randomised consensus needs it. */
  readonly index?: number;
}

/** The bits of `count` above the clock. They change as it falls, so they are still when it rises. */
export const roundOf = (count: UInt, { clockBit }: Plan): UInt => count.slice(count.width - 1, clockBit + 1);

/**
 * Adds `width` upper bits to a short counter that `nodes` nodes keep in step, with one wire from each node. From any
 * state, and despite `faults` Byzantine nodes, all correct nodes have the same `label` at the second wrap of `count`,
 * and add 1 to it at each wrap after that. A node that has lost its state takes the label of the others within two
 * wraps, and cannot disturb it. With `consensus: 'randomized'`, the first agreement may take more wraps.
 *
 * `count` must come straight from flip-flops, since its bit `clockBit` is the only clock. `label` changes just after
 * that bit has fallen at the wrap, so read both when it rises. `rx` and `tx` are those of a `LockStepLink`. There is no
 * reset, and no assertion either: until the counters are in step, any input is legal.
 */
export function RoundLabeler(options: RoundLabelerOptions = {}) {
  checkOptionNames('RoundLabeler', options, [...LABELING_OPTIONS, 'index']);
  const plan = planOf(options, options.index);
  const { settings, width, schedule } = plan;
  if (options.index !== undefined) checkInteger('index', options.index, { max: settings.nodes - 1 });
  else if (options.consensus === 'randomized')
    refuseOption("consensus 'randomized' needs the option index.", 'Give each node the number of its own line of rx.');
  const ports = {
    count: Async(Input(UInt(plan.countWidth))),
    rx: linesFrom(settings.nodes),
    tx: Async(Output(Bool)),
    label: Async(Output(UInt(width))),
  };

  return Module('RoundLabeler', ports, (io) => {
    const rounds = clockedBy(io.count.bit(plan.clockBit), { edge: 'falling' });
    declareSynchronous(rounds, io.count, io.tx, io.label);
    const isLastRound = roundOf(io.count, plan).eq(plan.modulus / plan.pulsesPerRound - 1);
    const wraps = RegNext(isLastRound, {
      domain: invertedDomain(rounds),
      init: settings.powerUp === 'clean' ? false : undefined,
    });

    withDomain(rounds, () => {
      const node = participant(io, settings, schedule, wraps);
      const current = node.register(UInt(width), 'current');
      const candidate = reduce(node, node.isIn('load'), current);
      const isTrusted = plan.consensus.decide(node);
      // Without trust the nodes all fall back on 0, and count on from there.
      when(node.isIn('conclude'), () => candidate.set(mux(isTrusted, candidate.add(1), 1)));
      when(wraps, () => current.set(candidate));
      io.label.set(current);
    });
  });
}
