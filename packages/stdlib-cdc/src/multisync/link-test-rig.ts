import {
  Bool,
  checkInteger,
  checkOptionNames,
  clockedBy,
  declareSkew,
  instance,
  Module,
  Output,
  range,
  refuseOption,
  Reg,
  RegNext,
  UInt,
  Vec,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { anyOf } from '../logic/tree.js';
import { ClockPatternPlayer, type ClockPatternPlayerOptions, playerPorts } from './clock-pattern-player.js';
import { MultisyncLink } from './link.js';
import { type MultisyncLinkOptions, ringSettings } from './settings.js';

export interface LinkTestRigOptions
  extends
    Pick<MultisyncLinkOptions, 'precision' | 'depth' | 'prefill' | 'inputRegister' | 'unchecked'>,
    Pick<ClockPatternPlayerOptions, 'patternLength'> {
  /** The bytes that both nodes send and expect, round and round. */
  readonly messages?: readonly number[];
}

const NODES = 2;
const Cycles = UInt(32);

/** From a linear congruential generator. */
const DEFAULT_MESSAGES = range(31).map((index) => Number((48271n ** BigInt(index + 3) % 2147483647n) & 0xffn));

function checkMessages(messages: readonly number[]): number[] {
  const given: unknown = messages;
  if (!Array.isArray(given) || messages.length < 2 || messages.length > 4096)
    refuseOption('messages must be a list of 2 to 4,096 bytes.');
  return messages.map((byte) => checkInteger('A message', byte, { max: 255 }));
}

/**
 * An experiment that finds the depth at which a `MultisyncLink` stops failing. Two nodes run on the clocks of a
 * `ClockPatternPlayer`, whose ports it has, and send each other the same messages. A receiver that gets another byte, or a
 * symbol of another kind, raises its bit of `errors`, and the clocks stop. Its `cyclesToFirstError` counts its ticks until then.
 *
 * While `run` is low, the nodes are in reset and their results are cleared. Patterns that break `precision` fail a
 * simulation. The sizes that the experiment is about need `unchecked: true`.
 */
export function LinkTestRig(options: LinkTestRigOptions = {}) {
  checkOptionNames('LinkTestRig', options, [
    'precision',
    'depth',
    'prefill',
    'inputRegister',
    'unchecked',
    'patternLength',
    'messages',
  ]);
  const { patternLength, messages: given = DEFAULT_MESSAGES, ...linkOptions } = options;
  const messages = checkMessages(given);
  const { precision } = ringSettings(linkOptions);
  const Link = MultisyncLink({ ...linkOptions, onOverrun: 'count' });
  const ports = {
    ...playerPorts({ nodes: NODES, patternLength }),
    errors: Output(Vec(Bool, NODES)),
    cyclesToFirstError: Output(Vec(Cycles, NODES)),
  };

  return Module('LinkTestRig', ports, (io) => {
    const player = instance(ClockPatternPlayer({ nodes: NODES, patternLength }));
    player.load.set(io.load);
    player.lengths.set(io.lengths);
    player.startDelays.set(io.startDelays);
    io.clocks.set(player.clocks);

    const isHeld = RegNext(io.run.not(), { reset: true, init: false });
    const nodes = range(NODES).map((node) => clockedBy(player.clocks.bit(node), { resetWhen: isHeld }));
    declareSkew(nodes, { ticks: precision });
    const messageAfter = (step: Bool, name: string): UInt =>
      Vec(UInt(8), messages.length).of(messages).at(moduloCounter(messages.length, { step, name }).value);

    const errors = nodes.map((own, node) => {
      const other = nodes[NODES - 1 - node];
      const { tx, rx } = instance(Link, { tx: other, rx: own }, { name: `linkTo${node}` });
      tx.push.valid.set(true);
      tx.push.data.kind.set('data');
      tx.push.data.data.set(withDomain(other, () => messageAfter(tx.push.ready, `sentTo${node}`)));

      return withDomain(own, () => {
        const isRight = rx.isData.and(rx.data.eq(messageAfter(rx.strobe, `receivedBy${node}`)));
        const error = Reg(Bool, { reset: false, name: `error${node}` });
        const cycles = Reg(Cycles, { reset: 0, name: `cycles${node}` });
        when(rx.strobe.and(isRight.not()), () => error.set(true)).elseWhen(error.not(), () =>
          cycles.set(cycles.add(1)),
        );
        io.errors[node].set(error);
        io.cyclesToFirstError[node].set(cycles);
        return error;
      });
    });

    // The clocks start a cycle after the reset has ended, and stop before it begins.
    const isRunning = RegNext(isHeld.not().and(anyOf(errors).not()), { reset: false });
    player.run.set(io.run.and(isRunning));
  });
}
