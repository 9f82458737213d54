import {
  Bool,
  checkChoice,
  checkOptionNames,
  type DataType,
  fire,
  Module,
  pack,
  Reg,
  RegNext,
  resetOf,
  type UIntType,
  unpack,
  type WritableBool,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { assertAnswersInTurn, assertRequestsInTurn } from './channels.js';
import { setupConstraint } from './clock-plan.js';
import {
  differ,
  flagLatch,
  type GalsPortOptions,
  launchSkewOf,
  PORT_DOMAIN,
  PORT_OPTIONS,
  wordLatch,
} from './port-parts.js';
import { type ReceivingPort, receivingPorts, type SendingPort, sendingPorts } from './stream-ports.js';
import { type Cells, cellsOf, checkTiming, matched } from './timing.js';

export interface PausiblePortOptions<T extends DataType> extends GalsPortOptions<T> {
  /** With 2, the latched handshake wire passes a flip-flop before the island acts on it. */
  readonly ackStages?: 1 | 2;
}

type Pause = Readonly<{ request: WritableBool; grant: Bool }>;

function settingsOf(owner: string, options: PausiblePortOptions<DataType>): { cells: Cells; ackStages: number } {
  checkOptionNames(owner, options, [...PORT_OPTIONS, 'ackStages']);
  const cells = cellsOf(options.timing);
  checkTiming(owner, options, [setupConstraint(cells)]);
  return { cells, ackStages: checkChoice('ackStages', options.ackStages ?? 2, [1, 2]) };
}

/** Pauses the clock for as long as it takes to latch each edge of a wire. */
function admit(cells: Cells, ackStages: number, wire: Bool, { request, grant }: Pause): Bool {
  const admitted = flagLatch('admitted', { cells, grant }, wire, grant);
  request.set(differ('changed', cells, wire, admitted));
  return ackStages === 2 ? RegNext(admitted, { reset: false, name: 'sampled' }) : admitted;
}

/**
 * Sends a stream over a channel. The island's registers make the handshake, and its clock is paused only for the
 * instant in which an edge of the acknowledge is latched, so no partner can stop it. After Moore et al., as in Dasgupta,
 * "Formal Design and Synthesis of GALS Architectures".
 */
export function PausibleOutputPort<T extends DataType = UIntType<8>>(
  options: PausiblePortOptions<T> = {},
): SendingPort<T> {
  const { cells, ackStages } = settingsOf('PausibleOutputPort', options);
  const type = typeOr(options.type);
  return Module(
    'PausibleOutputPort',
    sendingPorts(type),
    ({ push, pause, channel }) => {
      const answered = admit(cells, ackStages, channel.acknowledge, pause);
      const request = Reg(Bool, { reset: false, name: 'request' });
      push.ready.set(request.or(answered).or(resetOf()).not());
      request.set(fire(push).or(request.and(answered.not())));
      channel.request.set(matched(request, launchSkewOf(cells), 'bundling'));
      channel.data.set(unpack(type, RegNext(pack(push.data), { enable: fire(push), name: 'word' })));
      assertAnswersInTurn(request, channel.acknowledge, resetOf());
    },
    PORT_DOMAIN,
  );
}

/** Makes a stream of a channel, in the manner of `PausibleOutputPort`. It acknowledges a word when the island takes it. */
export function PausibleInputPort<T extends DataType = UIntType<8>>(
  options: PausiblePortOptions<T> = {},
): ReceivingPort<T> {
  const { cells, ackStages } = settingsOf('PausibleInputPort', options);
  const type = typeOr(options.type);
  return Module(
    'PausibleInputPort',
    receivingPorts(type),
    ({ pop, pause, channel }) => {
      const requested = admit(cells, ackStages, channel.request, pause);
      const acknowledge = Reg(Bool, { reset: false, name: 'acknowledge' });
      pop.valid.set(requested.and(acknowledge.not()));
      acknowledge.set(requested.and(acknowledge.or(pop.ready)));
      channel.acknowledge.set(acknowledge);
      const { grant } = pause;
      pop.data.set(unpack(type, wordLatch({ cells, grant }, pack(channel.data), grant.and(channel.request))));
      assertRequestsInTurn(channel.request, acknowledge, resetOf());
    },
    PORT_DOMAIN,
  );
}
