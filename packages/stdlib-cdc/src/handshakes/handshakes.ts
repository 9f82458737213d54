import { checkOptionNames, Domain, Module } from '@plesio/hdl-core';
import { bridgeResets } from '../resets/reset-bridge.js';
import {
  HANDSHAKE_OPTIONS,
  type HandshakeOptions,
  type HandshakeProtocol,
  listenerPorts,
  TALKER_PORTS,
  type TalkerOptions,
  talkerSettings,
} from './options.js';
import { pair } from './pair.js';

export interface LevelPulseHandshakeOptions<WithAccept extends boolean>
  extends HandshakeOptions<WithAccept>, Pick<TalkerOptions, 'gapCycles'> {}

function handshake<WithAccept extends boolean>(
  name: string,
  protocol: HandshakeProtocol,
  options: LevelPulseHandshakeOptions<WithAccept>,
) {
  checkOptionNames(name, options, [...HANDSHAKE_OPTIONS, ...(protocol === 'level-pulse' ? ['gapCycles'] : [])]);
  const settings = { ...talkerSettings({ ...options, protocol }), pulseStyle: options.pulseStyle };
  const ports = { talker: Domain(TALKER_PORTS), listener: Domain(listenerPorts(options)) };

  return Module(name, ports, ({ talker, listener }) => {
    const [talking, listening] = bridgeResets(talker, listener, { stages: settings.stages });
    const link = pair(talking, listening, { ...settings, start: talker.start, accept: listener.accept });
    talker.ready.set(link.ready);
    talker.done.set(link.done);
    listener.pulse.set(link.pulse);
    listener.pending?.set(link.pending);
  });
}

/**
 * Carries events to another clock, one at a time, and loses none at any ratio. Request and acknowledgement both rise
 * and fall again for each. `start` is taken while `ready` is high, and ignored otherwise. The listener's `pulse`
 * follows its `stages`-th edge, and the talker's `done` marks the acknowledgement. With `accept: true`, `pending`
 * stays high and the acknowledgement waits until `accept` is high.
 *
 * With two stages, starts are from 5 talker and 4 listener periods apart to 7 and 6. A reset of either side clears both
 * at once: the event in flight may be lost, but none is invented.
 */
export function FourPhaseHandshake<const WithAccept extends boolean = false>(
  options: HandshakeOptions<WithAccept> = {},
) {
  return handshake('FourPhaseHandshake', 'four-phase', options);
}

/**
 * Has the ports of `FourPhaseHandshake` and twice its rate: every change of the request is an event, and the
 * acknowledgement follows it. The levels of the wires do not tell a third party whether data beside them is in use.
 *
 * With two stages, starts are from 2 to 3 periods of each clock apart. A reset of either side clears both at once: the
 * event in flight may be lost, but none is invented.
 */
export function TwoPhaseHandshake<const WithAccept extends boolean = false>(
  options: HandshakeOptions<WithAccept> = {},
) {
  return handshake('TwoPhaseHandshake', 'two-phase', options);
}

/**
 * Has the ports of `FourPhaseHandshake`. The request is a level and the acknowledgement a pulse, and the talker does
 * not wait to hear that its request was seen to fall. It keeps it low for `gapCycles` instead, which must span two
 * periods of the listener. A gap that is missed stops the handshake for good, and is reported.
 *
 * With two stages, starts are at most `3 + gapCycles` talker and 3 listener periods apart. A reset of either side
 * clears both at once: the event in flight may be lost, but none is invented.
 */
export function LevelPulseHandshake<const WithAccept extends boolean = false>(
  options: LevelPulseHandshakeOptions<WithAccept> = {},
) {
  return handshake('LevelPulseHandshake', 'level-pulse', options);
}

/**
 * Has the ports of `FourPhaseHandshake`. Request and acknowledgement are pulses that cross as toggles, and each side
 * keeps a flag for the open request. It works at any ratio.
 *
 * With two stages, starts are from 2 to 3 periods of each clock apart. A reset of either side clears both at once: the
 * event in flight may be lost, but none is invented.
 */
export function PulsePulseHandshake<const WithAccept extends boolean = false>(
  options: HandshakeOptions<WithAccept> = {},
) {
  return handshake('PulsePulseHandshake', 'pulse-pulse', options);
}
