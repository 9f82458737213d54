import {
  Async,
  Bool,
  checkOptionNames,
  type DataType,
  Input,
  type Inside,
  Module,
  Optional,
  Output,
  resetOf,
  type UIntType,
} from '@plesio/hdl-core';
import { flagOr, typeOr } from '../payload.js';
import { clearedGate, everyOf, someOf } from './cells.js';
import { assertAnswersInTurn, FourPhaseChannel, GrantChannel } from './channels.js';
import { type PausedClock, setupConstraint, stopConstraint } from './clock-plan.js';
import {
  assertStopped,
  CONTROL,
  flagLatch,
  type GalsPortOptions,
  launchSkewOf,
  pausedClockOf,
  PORT_DOMAIN,
  PORT_OPTIONS,
  trackToggles,
} from './port-parts.js';
import { type Cells, cellsOf, checkTiming, matched } from './timing.js';

export interface PollOutputPortOptions<
  T extends DataType,
  Refusal extends boolean,
  OnBus extends boolean,
> extends GalsPortOptions<T> {
  /** Adds `refuse`, a second answer that ends the transfer too, and `refused`, which says so until the next one. */
  readonly refusal?: Refusal;
  /** Adds `bus`, which the port claims for the whole of each transfer. */
  readonly onBus?: OnBus;
}

export interface DemandOutputPortOptions<
  T extends DataType,
  Refusal extends boolean,
  OnBus extends boolean,
> extends PollOutputPortOptions<T, Refusal, OnBus> {
  readonly clock?: PausedClock;
}

const portsOf = <T extends DataType, Refusal extends boolean, OnBus extends boolean>(
  options: PollOutputPortOptions<T, Refusal, OnBus>,
) => ({
  ...CONTROL,
  data: Input(typeOr(options.type)),
  refused: Optional(flagOr('refusal', options.refusal), Output(Bool)),
  channel: Async(FourPhaseChannel(options.type)),
  refuse: Optional(flagOr('refusal', options.refusal), Async(Input(Bool))),
  bus: Optional(flagOr('onBus', options.onBus), Async(GrantChannel)),
});

type Io = Inside<ReturnType<typeof portsOf<DataType, boolean, boolean>>>;

const answersOf = ({ channel, refuse }: Io): Bool[] => (refuse ? [channel.acknowledge, refuse] : [channel.acknowledge]);

/** All but the pause. The request waits for `conditions`. Returns it. */
function offer(cells: Cells, io: Io, conditions: readonly Bool[]): Bool {
  const { busy, channel, pause, bus, refuse, refused } = io;
  const [reset, guard, answers] = [resetOf(), { cells, grant: pause.grant }, answersOf(io)];
  const needs = [busy, ...conditions, ...(bus ? [bus.grant] : [])];
  const request = needs.length > 1 ? clearedGate('offer', cells.and, reset, needs, everyOf) : busy;
  const completes = someOf(answers).and(pause.grant);
  trackToggles(guard, io, completes);
  if (refuse) refused?.set(flagLatch('wasRefused', guard, refuse, completes.and(request)));
  bus?.request.set(clearedGate('claim', cells.or, reset, [busy, request, ...answers], someOf));

  channel.request.set(matched(request, launchSkewOf(cells) - cells.xor.min, 'bundling'));
  channel.data.set(io.data);
  assertAnswersInTurn(request, someOf(answers), reset);
  return request;
}

function sendOnDemand(cells: Cells, io: Io): void {
  const { busy, pause, bus } = io;
  const request = offer(cells, io, [pause.grant]);
  const reasons = [busy, ...answersOf(io), ...(bus ? [request, bus.request, bus.grant] : [])];
  pause.request.set(clearedGate('stop', cells.or, resetOf(), reasons, someOf));
  assertStopped(busy);
}

function sendByPolling(cells: Cells, io: Io): void {
  const { pause, bus } = io;
  const answers = answersOf(io);
  offer(cells, io, []);
  pause.request.set(
    bus
      ? clearedGate('stop', cells.cElement, resetOf(), [bus.request, bus.grant, ...answers], (own, self) =>
          someOf(own.slice(2)).or(self.and(someOf(own.slice(0, 2)))),
        )
      : clearedGate('stop', cells.or, resetOf(), answers, someOf),
  );
}

/**
 * Sends a word for each toggle of `enable`, and stops the island's clock until it has been answered. To the island
 * every transfer takes one cycle. `enable` and `data` must come straight from registers that load on the same edge.
 * `done` is high at the first edge after each transfer. Join `pause` to the `PausibleClock` of the port's domain.
 *
 * Two islands that demand to send to each other, with no buffer and no refusal, deadlock.
 */
export function DemandOutputPort<
  T extends DataType = UIntType<8>,
  Refusal extends boolean = false,
  OnBus extends boolean = false,
>(options: DemandOutputPortOptions<T, Refusal, OnBus> = {}) {
  checkOptionNames('DemandOutputPort', options, [...PORT_OPTIONS, 'clock', 'refusal', 'onBus']);
  const cells = cellsOf(options.timing);
  checkTiming('DemandOutputPort', options, [setupConstraint(cells), stopConstraint(pausedClockOf(options), cells)]);
  return Module('DemandOutputPort', portsOf(options), (io) => sendOnDemand(cells, io), PORT_DOMAIN);
}

/**
 * Sends a word for each toggle of `enable`, and lets the island run until the answer comes. It pauses the clock from
 * then until the answer has fallen. `enable` and `data` must come straight from registers that load on the same edge,
 * and hold while `busy`. `done` is high at the first edge after each transfer.
 */
export function PollOutputPort<
  T extends DataType = UIntType<8>,
  Refusal extends boolean = false,
  OnBus extends boolean = false,
>(options: PollOutputPortOptions<T, Refusal, OnBus> = {}) {
  checkOptionNames('PollOutputPort', options, [...PORT_OPTIONS, 'refusal', 'onBus']);
  const cells = cellsOf(options.timing);
  checkTiming('PollOutputPort', options, [setupConstraint(cells)]);
  return Module('PollOutputPort', portsOf(options), (io) => sendByPolling(cells, io), PORT_DOMAIN);
}
