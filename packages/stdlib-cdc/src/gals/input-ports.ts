import {
  Async,
  Bool,
  cElement,
  checkChoice,
  checkOptionNames,
  type DataType,
  Flipped,
  type Inside,
  Module,
  Optional,
  Output,
  pack,
  refuseOption,
  resetOf,
  type UIntType,
  unpack,
} from '@plesio/hdl-core';
import { flagOr, typeOr } from '../payload.js';
import { arbitrate, clearedGate, someOf } from './cells.js';
import { assertRequestsInTurn, FourPhaseChannel } from './channels.js';
import { decisionConstraint, type PausedClock, setupConstraint, stopConstraint } from './clock-plan.js';
import {
  assertStopped,
  CONTROL,
  type GalsPortOptions,
  pausedClockOf,
  PORT_DOMAIN,
  PORT_OPTIONS,
  trackLevel,
  trackToggles,
  wordLatch,
} from './port-parts.js';
import { type Cells, cellsOf, checkTiming } from './timing.js';

export interface DemandInputPortOptions<T extends DataType, Refusal extends boolean> extends GalsPortOptions<T> {
  readonly clock?: PausedClock;
  /** Adds `refuse`, which answers a request that the island has not asked for. Without it such a request waits. */
  readonly refusal?: Refusal;
}

export interface PollInputPortOptions<T extends DataType, Refusal extends boolean> extends DemandInputPortOptions<
  T,
  Refusal
> {
  /** With `'level'`, which needs `refusal`, it takes up to one word in each cycle in which `enable` is high. */
  readonly enabling?: 'toggle' | 'level';
}

const portsOf = <T extends DataType, Refusal extends boolean>(options: DemandInputPortOptions<T, Refusal>) => ({
  ...CONTROL,
  data: Output(typeOr(options.type)),
  channel: Async(Flipped(FourPhaseChannel(options.type))),
  refuse: Optional(flagOr('refusal', options.refusal), Async(Output(Bool))),
});

type Io = Inside<ReturnType<typeof portsOf<DataType, boolean>>>;

/** What follows from the acknowledge. */
function take(type: DataType, cells: Cells, io: Io, track = trackToggles): void {
  const { request, acknowledge, data } = io.channel;
  const guard = { cells, grant: io.pause.grant };
  const completes = acknowledge.and(guard.grant);
  track(guard, io, completes);
  io.data.set(unpack(type, wordLatch(guard, pack(data), completes.and(request))));
  assertRequestsInTurn(request, io.refuse ? acknowledge.or(io.refuse) : acknowledge, resetOf());
}

function answerOnDemand(cells: Cells, { busy, pause, channel, refuse }: Io): void {
  const { request, acknowledge } = channel;
  let stopped: Bool = pause.grant;
  if (refuse) {
    // A request that beats the pause is refused. Otherwise it waits at the mutex until it is withdrawn.
    const [tooEarly, inTime] = arbitrate('arbiter', cells, request, pause.grant);
    refuse.set(tooEarly);
    stopped = inTime;
  }
  acknowledge.set(
    clearedGate('accept', cells.cElement, resetOf(), { request, stopped, busy }, (own, self) =>
      own.request
        .and(own.stopped)
        .and(own.busy)
        .or(self.and(own.request.or(own.busy))),
    ),
  );
  pause.request.set(clearedGate('stop', cells.or, resetOf(), [busy, acknowledge], someOf));
  assertStopped(busy);
}

function answerByPolling(cells: Cells, { busy, pause, channel, refuse }: Io): void {
  const [{ request, acknowledge }, { grant }, reset] = [channel, pause, resetOf()];
  if (!refuse) {
    pause.request.set(cElement([busy, request], { delay: cells.cElement.delay, reset, init: false, name: 'stop' }));
    acknowledge.set(grant);
    return;
  }
  pause.request.set(clearedGate('stop', cells.and, reset, { request }, (own) => own.request));
  acknowledge.set(
    clearedGate('accept', cells.and, reset, { grant, busy }, (own, self) =>
      own.grant.and(own.busy).or(self.and(own.grant.or(own.busy))),
    ),
  );
  refuse.set(
    clearedGate('decline', cells.and, reset, { grant, busy, acknowledge }, (own) =>
      own.grant.and(own.busy.or(own.acknowledge).not()),
    ),
  );
}

/**
 * Fetches a word for each toggle of `enable`, and stops the island's clock until it has come. At the next edge `done`
 * is high, and `data` shows the word until the next toggle. `enable` must come straight from a register. Join `pause`
 * to the `PausibleClock` of the port's domain.
 */
export function DemandInputPort<T extends DataType = UIntType<8>, Refusal extends boolean = false>(
  options: DemandInputPortOptions<T, Refusal> = {},
) {
  checkOptionNames('DemandInputPort', options, [...PORT_OPTIONS, 'clock', 'refusal']);
  const cells = cellsOf(options.timing);
  checkTiming('DemandInputPort', options, [setupConstraint(cells), stopConstraint(pausedClockOf(options), cells)]);
  const body = (io: Io): void => {
    answerOnDemand(cells, io);
    take(typeOr(options.type), cells, io);
  };
  return Module('DemandInputPort', portsOf(options), body, PORT_DOMAIN);
}

/**
 * Fetches a word for each toggle of `enable`, and lets the island run until it comes. It pauses the clock only for the
 * handshake. At the next edge `done` is high and `busy` is low, and `data` shows the word until the next toggle.
 * `enable` must come straight from a register, and may not toggle while `busy`.
 */
export function PollInputPort<T extends DataType = UIntType<8>, Refusal extends boolean = false>(
  options: PollInputPortOptions<T, Refusal> = {},
) {
  checkOptionNames('PollInputPort', options, [...PORT_OPTIONS, 'clock', 'refusal', 'enabling']);
  const [cells, clock, refuses] = [cellsOf(options.timing), pausedClockOf(options), flagOr('refusal', options.refusal)];
  const enabling = checkChoice('enabling', options.enabling ?? 'toggle', ['toggle', 'level']);
  if (enabling === 'level' && !refuses)
    refuseOption("enabling: 'level' needs refusal: true.", 'A level can fall while a request waits for its pause.');
  const decision = refuses ? [decisionConstraint(clock, cells)] : [];
  checkTiming('PollInputPort', options, [setupConstraint(cells), ...decision]);
  const body = (io: Io): void => {
    answerByPolling(cells, io);
    take(typeOr(options.type), cells, io, enabling === 'level' ? trackLevel : trackToggles);
  };
  return Module('PollInputPort', portsOf(options), body, PORT_DOMAIN);
}
