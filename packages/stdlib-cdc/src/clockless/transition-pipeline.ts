import {
  Async,
  Bool,
  cElement,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type Delay,
  delayRangeOf,
  Input,
  Module,
  Output,
  range,
  Vec,
} from '@plesio/hdl-core';
import { assertAnswered, declareFlushingReset } from './contracts.js';

export const MOST_STAGES = 256;

export interface TransitionPipelineOptions {
  readonly stages?: number;
  /** How many edges it holds after reset. */
  readonly prefill?: number;
  /** Of each C-element. */
  readonly delay?: Delay;
  /** Whether a lost edge fails the simulation. */
  readonly overflow?: 'fail' | 'allow';
}

/**
 * A queue for edges, as a chain of C-elements (Sutherland, "Micropipelines"). Each edge of `in` comes out at the last
 * bit of `stage`, in order, once `acknowledge` has followed the edge before it. Both inputs are low after reset.
 *
 * The stages hold an edge each, and one more can wait on `in`. A further edge cancels the waiting one, so an overflow
 * loses edges in pairs.
 */
export function TransitionPipeline(options: TransitionPipelineOptions = {}) {
  checkOptionNames('TransitionPipeline', options, ['stages', 'prefill', 'delay', 'overflow']);
  const { delay = ['40ps', '50ps'] } = options;
  const stages = checkInteger('stages', options.stages ?? 4, { min: 1, max: MOST_STAGES });
  const prefill = checkInteger('prefill', options.prefill ?? 0, { max: stages });
  const overflow = checkChoice('overflow', options.overflow ?? 'fail', ['fail', 'allow']);
  const slowest = delayRangeOf(delay, 'delay').max;
  const ports = {
    reset: Async(Input(Bool)),
    in: Async(Input(Bool)),
    acknowledge: Async(Input(Bool)),
    stage: Async(Output(Vec(Bool, stages))),
  };

  return Module('TransitionPipeline', ports, (io) => {
    declareFlushingReset(io.reset, slowest);
    // After an odd number of edges, the next is a fall.
    const entering = prefill % 2 === 1 ? io.in.not() : io.in;
    const chain = [entering, ...io.stage, io.acknowledge];
    for (const index of range(stages)) {
      const resetValue = Math.min(prefill, stages - index) % 2 === 1;
      const own = { delay, reset: io.reset, resetValue, name: `element${index}` };
      io.stage[index].set(cElement([chain[index], chain[index + 2].not()], own));
    }
    if (overflow === 'fail')
      assertAnswered(entering, io.stage[0], io.reset, 'an edge came while another was waiting, and both are lost');
  });
}
