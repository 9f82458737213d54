import {
  Bool,
  checkOptionNames,
  clockOf,
  type DataType,
  fire,
  Module,
  pack,
  Reg,
  RegNext,
  resetOf,
  type UIntType,
  unpack,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { clearedGate } from './cells.js';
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

function checkedCells(owner: string, options: GalsPortOptions<DataType>): Cells {
  checkOptionNames(owner, options, PORT_OPTIONS);
  const cells = cellsOf(options.timing);
  checkTiming(owner, options, [setupConstraint(cells)]);
  return cells;
}

/**
 * Sends a stream over a channel, and holds the clock low from the acknowledge to the end of the handshake. A word can
 * move in every cycle, but a partner that is slow to lower its acknowledge, such as a full `MullerFifo` with an odd
 * number of stages, stops the island. After Dasgupta, "Formal Design and Synthesis of GALS Architectures".
 */
export function StretchableOutputPort<T extends DataType = UIntType<8>>(
  options: GalsPortOptions<T> = {},
): SendingPort<T> {
  const cells = checkedCells('StretchableOutputPort', options);
  const type = typeOr(options.type);
  return Module(
    'StretchableOutputPort',
    sendingPorts(type),
    ({ push, pause, channel }) => {
      const { grant } = pause;
      const sent = Reg(Bool, { reset: false, name: 'sent' });
      sent.set(sent.xor(fire(push)));
      // The grant may come after the clock has fallen, so a flip-flop on that edge would wait for ever.
      const acknowledged = flagLatch('acknowledged', { cells, grant }, sent, grant.and(clockOf().not()));
      const request = differ('offer', cells, sent, acknowledged);
      push.ready.set(request.or(resetOf()).not());
      pause.request.set(channel.acknowledge);
      channel.request.set(matched(request, launchSkewOf(cells) - cells.xor.min, 'bundling'));
      channel.data.set(unpack(type, RegNext(pack(push.data), { enable: fire(push), name: 'word' })));
      assertAnswersInTurn(request, channel.acknowledge, resetOf());
    },
    PORT_DOMAIN,
  );
}

/** Makes a stream of a channel. When it has room, it holds the clock low for the whole handshake, and stores the word. */
export function StretchableInputPort<T extends DataType = UIntType<8>>(
  options: GalsPortOptions<T> = {},
): ReceivingPort<T> {
  const cells = checkedCells('StretchableInputPort', options);
  const type = typeOr(options.type);
  return Module(
    'StretchableInputPort',
    receivingPorts(type),
    ({ pop, pause, channel }) => {
      const [{ grant }, { request }, reset] = [pause, channel, resetOf()];
      const acknowledge = clearedGate('accept', cells.and, reset, { grant, clock: clockOf() }, (own) =>
        own.grant.and(own.clock.not()),
      );
      const [guard, open] = [{ cells, grant }, acknowledge.and(grant)];
      const taken = Reg(Bool, { reset: false, name: 'taken' });
      taken.set(taken.xor(fire(pop)));
      const full = differ('full', cells, flagLatch('put', guard, taken.not(), open), taken);
      pause.request.set(
        clearedGate('stretch', cells.cElement, reset, { request, full, acknowledge }, (own, self) => {
          const starts = own.request.and(own.full.or(own.acknowledge).not());
          return starts.or(self.and(own.request.or(own.full.not())));
        }),
      );
      channel.acknowledge.set(acknowledge);
      pop.valid.set(full);
      pop.data.set(unpack(type, wordLatch(guard, pack(channel.data), open.and(request))));
      assertRequestsInTurn(request, acknowledge, reset);
    },
    PORT_DOMAIN,
  );
}
