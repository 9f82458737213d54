import {
  Async,
  Bool,
  cElement,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type Delay,
  delayRangeOf,
  gate,
  Input,
  instance,
  Module,
  Output,
} from '@plesio/hdl-core';
import { allOf } from '../logic/tree.js';
import { declareFlushingReset } from './contracts.js';
import { MOST_STAGES, TransitionPipeline } from './transition-pipeline.js';

export interface TickDifferenceCounterOptions {
  readonly remoteStages?: number;
  /** By default as many as `remoteStages`. */
  readonly localStages?: number;
  /** The remote ticks that it counts as received at reset. */
  readonly prefill?: number;
  /** Whether a pair of ticks leaves through two C-elements, the remote tick first, or through one. */
  readonly removal?: 'remote-first' | 'together';
  readonly cElementDelay?: Delay;
  readonly flagDelay?: Delay;
}

const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];
const PORTS = { reset: IN, remoteTick: IN, localTick: IN, geqEven: OUT, geqOdd: OUT, grEven: OUT, grOdd: OUT };

/**
 * Compares the number of edges, or ticks, on two wires, with no clock and no acknowledge. Each wire feeds a
 * `TransitionPipeline`, and a tick that has reached the end of both is removed. `geqEven` is high while the remote
 * count is at least the local one and that is even, `grEven` while it is greater, and likewise for odd.
 *
 * A side can lead by its stages plus one. Beyond that it loses ticks in pairs, as the local side does when a peer has
 * died. That is no error, and the flags stay low.
 */
export function TickDifferenceCounter(options: TickDifferenceCounterOptions = {}) {
  const names = ['remoteStages', 'localStages', 'prefill', 'removal', 'cElementDelay', 'flagDelay'];
  checkOptionNames('TickDifferenceCounter', options, names);
  const { prefill, cElementDelay: delay = ['40ps', '50ps'], flagDelay = ['80ps', '100ps'] } = options;
  const removal = checkChoice('removal', options.removal ?? 'remote-first', ['remote-first', 'together']);
  const remoteStages = checkInteger('remoteStages', options.remoteStages ?? 4, { min: 1, max: MOST_STAGES });
  const localStages = checkInteger('localStages', options.localStages ?? remoteStages, { min: 1, max: MOST_STAGES });
  const slowest = Math.max(delayRangeOf(delay, 'cElementDelay').max, delayRangeOf(flagDelay, 'flagDelay').max);
  const Remote = TransitionPipeline({ stages: remoteStages, prefill, delay, overflow: 'allow' });
  const Local = TransitionPipeline({ stages: localStages, delay, overflow: 'allow' });

  return Module('TickDifferenceCounter', PORTS, (io) => {
    const { reset } = io;
    declareFlushingReset(reset, slowest);
    const remote = instance(Remote, { name: 'remote' });
    const local = instance(Local, { name: 'local' });
    const [remoteEnd, localEnd] = [remote.stage[remoteStages - 1], local.stage[localStages - 1]];
    const matching = (other: Bool, name: string): Bool => cElement([other, localEnd], { delay, reset, name });
    const matched = matching(remoteEnd, removal === 'together' ? 'removed' : 'matched');
    const removed = removal === 'together' ? matched : matching(matched, 'removed');
    for (const pipeline of [remote, local]) pipeline.reset.set(reset);
    remote.in.set(io.remoteTick);
    remote.acknowledge.set(matched);
    local.in.set(io.localTick);
    local.acknowledge.set(removed);

    // These are level once every local tick is matched. The taps before the end hide a stale flag while a backlog drains.
    const taps = [...[io.localTick, ...local.stage].slice(removal === 'together' ? 0 : -2), removed];
    const flag = (name: string, high: readonly Bool[], low: readonly Bool[]): Bool => {
      const logic = (all: readonly Bool[]): Bool =>
        allOf(all.map((each, at) => (at < high.length ? each : each.not())));
      return gate([...high, ...low, reset], logic, { delay: flagDelay, name });
    };
    io.geqEven.set(flag('levelEven', [], taps));
    io.geqOdd.set(flag('levelOdd', taps, []));
    io.grEven.set(flag('aheadEven', [remoteEnd], taps));
    io.grOdd.set(flag('aheadOdd', taps, [remoteEnd]));
  });
}
