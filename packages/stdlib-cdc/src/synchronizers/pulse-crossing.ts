import {
  type AnySignal,
  assume,
  Bool,
  type BoolType,
  checkChoice,
  checkOptionNames,
  concat,
  type DataType,
  Domain,
  Input,
  instance,
  Module,
  nameOf,
  Optional,
  Output,
  pack,
  Reg,
  RegNext,
  resetOf,
  type Signal,
  typeOf,
  type TypeOf,
  UInt,
  unpack,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { flagOr, typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { detectEdge, EDGES } from './edge-detector.js';
import { checkCrossing, type Crossing, synchronize } from './synchronizer.js';
import { carryPulse } from './toggle.js';

const TRIGGERS = ['high', ...EDGES] as const;

interface PulseOptions extends Crossing {
  /** What counts as an event: each cycle in which the input is `'high'`, or an edge of it. */
  readonly trigger?: (typeof TRIGGERS)[number];
  /** The output comes from a register, one cycle later. */
  readonly registered?: boolean;
}

export interface PulseCrossingOptions<T extends DataType, WithReady extends boolean> extends PulseOptions {
  /** Each bit carries pulses of its own, as in `Vec(Bool, 4)` or `Bundle({ start: Bool, stop: Bool })`. */
  readonly type?: T;
  /** Adds `source.ready`, which is high once a reset has ended on both sides. */
  readonly ready?: WithReady;
}

const PULSE_OPTIONS = ['stages', 'firstEdge', 'trigger', 'registered'];

/** Only the assumption reads these registers. They have no reset, so that one of either side cannot upset them. */
function assumeSpacing(pulse: Bool, from: Domain, to: Domain, subject: string): void {
  const sent = Reg(UInt(16), { domain: from, init: 0 });
  when(pulse.and(resetOf(from).not()), () => sent.set(sent.add(1)));
  withDomain(to, () => {
    const sentEarlier = RegNext(RegNext(sent, { init: 0 }), { init: 0 });
    assume(sent.sub(sentEarlier).le(1), `${subject} must be at least two destination periods apart`);
  });
}

/**
 * Carries one-cycle pulses to another clock, at any ratio. Each comes out after the `stages`-th edge, or with
 * `registered` one edge later.
 *
 * Pulses must be two destination periods apart; simulation fails when two fall within two destination cycles. At that
 * very limit one that is seen late can touch the next, so count high cycles. Pulses that enter together on several bits
 * may come out in different cycles. With an edge as `trigger`, the level that the input has when reset ends is no edge.
 *
 * A reset of either side clears both, and makes no pulse. It drops those on their way, and may drop those that are sent
 * until each clock has had `stages` edges after it. None is dropped that is sent while `source.ready` is high.
 */
export function PulseCrossing<T extends DataType = BoolType, const WithReady extends boolean = false>(
  options: PulseCrossingOptions<T, WithReady> = {},
) {
  checkOptionNames('PulseCrossing', options, ['type', ...PULSE_OPTIONS, 'ready']);
  const type = typeOr(options.type, Bool);
  const crossing = checkCrossing(options);
  const trigger = checkChoice('trigger', options.trigger ?? 'high', TRIGGERS);
  const registered = checkChoice('registered', options.registered ?? false, [true, false]);
  const ports = {
    source: Domain({ pulse: Input(type), ready: Optional(flagOr('ready', options.ready), Output(Bool)) }),
    destination: Domain({ pulse: Output(type) }),
  };

  return Module('PulseCrossing', ports, ({ source, destination }) => {
    // A reset of one side alone would look like a pulse, so either reset clears both.
    const [sending, receiving] = bridgeResets(source, destination, { stages: crossing.stages });

    const carry = (input: Bool, index: number): Bool => {
      const [name, subject] = type.width === 1 ? ['pulse', 'pulses'] : [`pulse${index}`, `pulses on bit ${index}`];
      const event = trigger === 'high' ? input : withDomain(sending, () => detectEdge(input, { edge: trigger }));
      assumeSpacing(event, sending, receiving, subject);
      const arrived = carryPulse(name, event, sending, receiving, crossing);
      return registered ? RegNext(arrived, { domain: receiving, reset: false, name: `${name}Out` }) : arrived;
    };
    destination.pulse.set(unpack(type, concat(pack(source.pulse).bits().map(carry).reverse())));

    if (source.ready) {
      const listening = RegNext(Bool.of(true), { domain: receiving, reset: false });
      source.ready.set(synchronize(listening, { ...crossing, domain: sending }));
    }
  });
}

export interface CrossPulseOptions extends PulseOptions {
  readonly from: Domain;
  readonly to: Domain;
}

/** `pulse`, a signal of the domain `from`, behind a `PulseCrossing` into `to`. */
export function crossPulse<S extends AnySignal>(pulse: S, options: CrossPulseOptions): Signal<TypeOf<S>> {
  checkOptionNames('crossPulse', options, ['from', 'to', ...PULSE_OPTIONS]);
  const { from, to, ...rest } = options;
  const crossing = instance(
    PulseCrossing<DataType>({ ...rest, type: typeOf(pulse) }),
    { source: from, destination: to },
    { name: `${nameOf(pulse) ?? 'pulse'}_crossing` },
  );
  crossing.source.pulse.set(pulse);
  return crossing.destination.pulse;
}
