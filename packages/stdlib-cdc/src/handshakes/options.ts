import { Bool, checkChoice, checkInteger, Input, Optional, Output, refuseOption } from '@plesio/hdl-core';
import { flagOr } from '../payload.js';
import { STAGE_RANGE } from '../synchronizers/chain.js';

export const PROTOCOLS = ['four-phase', 'two-phase', 'level-pulse', 'pulse-pulse'] as const;
export type HandshakeProtocol = (typeof PROTOCOLS)[number];

export interface TalkerOptions {
  readonly protocol?: HandshakeProtocol;
  /** Of each synchronizer. */
  readonly stages?: number;
  /** For `'level-pulse'`: the talker's cycles between two requests. They must span two periods of the listener. */
  readonly gapCycles?: number;
}

export interface HandshakeOptions<WithAccept extends boolean> {
  /** Of each synchronizer. */
  readonly stages?: number;
  /** Adds `pending` and `accept` to the listener, which then holds the acknowledgement back until it accepts. */
  readonly accept?: WithAccept;
  /** With `'moore'`, `pulse` comes from a register, one cycle later. */
  readonly pulseStyle?: 'mealy' | 'moore';
}

export interface ListenerOptions<WithAccept extends boolean> extends HandshakeOptions<WithAccept> {
  readonly protocol?: HandshakeProtocol;
}

export const HANDSHAKE_OPTIONS = ['stages', 'accept', 'pulseStyle'];

export const stagesOf = ({ stages = 2 }: { readonly stages?: number }): number =>
  checkInteger('stages', stages, STAGE_RANGE);

/** The checked options of a talker. Only `'level-pulse'` has `gapCycles`. */
export function talkerSettings(options: TalkerOptions) {
  const protocol = checkChoice('protocol', options.protocol ?? 'four-phase', PROTOCOLS);
  const hasGap = protocol === 'level-pulse';
  if (!hasGap && options.gapCycles !== undefined)
    refuseOption(`gapCycles has no effect on the protocol '${protocol}'.`, "It belongs to 'level-pulse'.");
  const gapCycles = hasGap ? checkInteger('gapCycles', options.gapCycles ?? 2, { min: 1 }) : undefined;
  return { protocol, stages: stagesOf(options), gapCycles };
}

export const TALKER_PORTS = { start: Input(Bool), ready: Output(Bool), done: Output(Bool) };

export function listenerPorts<WithAccept extends boolean>(options: HandshakeOptions<WithAccept>) {
  const accept = flagOr('accept', options.accept);
  checkChoice('pulseStyle', options.pulseStyle ?? 'mealy', ['mealy', 'moore']);
  return { pulse: Output(Bool), pending: Optional(accept, Output(Bool)), accept: Optional(accept, Input(Bool)) };
}
