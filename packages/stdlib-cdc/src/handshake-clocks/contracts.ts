// What the handshakes protect. Each exemption is stated by the block that makes the handshake, since only that knows both clocks.
import {
  type AnySignal,
  type Bool,
  clockedBy,
  concat,
  type CrossingRule,
  declareRelated,
  type Domain,
  exempt,
  type ExemptionOptions,
  expectSynchronous,
  pack,
  withDomain,
} from '@plesio/hdl-core';
import { isSteady } from '../gals/channels.js';
import type { FromProcessor, ToMemory } from './ports.js';

/** Registers in a row behind bundled data look like a synchronizer, and are none. */
export const DATA_RULES: readonly CrossingRule[] = [
  'unsynchronized',
  'logic-before-synchronizer',
  'first-stage-fanout',
  'divergence',
  'multi-bit',
  'reconvergence',
  'synchronizer-unmarked',
];

/** The two ends of one ring change in turns, so they are one clock to the crossing check. */
export function ringDomain(ring: { readonly request: Bool; readonly acknowledge: Bool }, reset: Bool): Domain {
  const island = clockedBy(ring.acknowledge, { resetWhen: reset });
  declareRelated(island, clockedBy(ring.request));
  return island;
}

export function exemptRelease(reset: Bool, clock: Bool, ends: Pick<ExemptionOptions, 'to' | 'toDomain'>): void {
  withDomain(clockedBy(reset, { edge: 'falling' }), () =>
    exempt('reset-release', { from: reset, ...ends, reason: 'reset ends while the clock rests', holds: clock.not() }),
  );
}

/** `access` may enter the clock that `request` is, and no other. */
export function exemptAccess(
  reset: Bool,
  { request, acknowledge, access }: { readonly request: Bool; readonly acknowledge: Bool; readonly access: AnySignal },
  name: string,
): void {
  exempt(DATA_RULES, {
    from: access,
    toDomain: clockedBy(request),
    reason: 'an access holds from its request until that is acknowledged',
    holdsAlways: isSteady(pack(access), request.and(acknowledge.not()).and(reset.not()), name),
  });
}

/** For a block that ties a processor's clock to some memories. Returns the processor's domain. */
export function coupleClocks(
  reset: Bool,
  processor: FromProcessor,
  memories: readonly (ToMemory & { readonly ready: Bool })[],
): Domain {
  const island = ringDomain(processor, reset);
  const { request, acknowledge, select, access } = processor;
  expectSynchronous(island, select, access);
  const isAsking = request.and(acknowledge.not()).and(reset.not());
  const isOffered = isSteady(concat(select, pack(access)), isAsking, 'offered');
  memories.forEach((memory, index) => {
    exempt(DATA_RULES, {
      from: memory.access,
      fromDomain: island,
      toDomain: clockedBy(memory.request),
      reason: "a processor's outputs hold from its request until its clock rises",
      holdsAlways: isOffered,
    });
    const isIdle = memory.ready.and(memory.request.not()).and(reset.not());
    exempt(DATA_RULES, {
      from: memory.readData,
      toDomain: island,
      reason: 'the clock waits for the word of a read, which holds while its memory is ready',
      holdsAlways: isSteady(pack(memory.readData), isIdle, `read${index}`),
    });
  });
  return island;
}
