import {
  Bool,
  Bundle,
  type BundleType,
  type BoolType,
  clockedBy,
  type DataType,
  type Domain,
  Input,
  Latch,
  type OrientedType,
  Output,
  type UInt,
  type UIntType,
} from '@plesio/hdl-core';
import { assertAnswered } from '../clockless/contracts.js';
import { typeOr } from '../payload.js';

export type FourPhaseChannelType<T extends DataType = DataType> = BundleType<{
  request: OrientedType<BoolType, false>;
  acknowledge: OrientedType<BoolType, true>;
  data: OrientedType<T, false>;
}>;

/**
 * A bundled-data link with no clock, as its sender sees it. For each word `request` rises, `acknowledge` rises,
 * `request` falls and `acknowledge` falls. `data` holds from the first of these edges to the last.
 */
export function FourPhaseChannel<T extends DataType = UIntType<8>>(type?: T): FourPhaseChannelType<T> {
  return Bundle({ request: Output(Bool), acknowledge: Input(Bool), data: Output(typeOr(type)) });
}

/** A four-phase claim on something that is shared, such as a pause of a clock or a bus, as the claimant sees it. */
export const GrantChannel = Bundle({ request: Output(Bool), grant: Input(Bool) });

/** What a wrapper gives its island. `islandDomain` makes a domain of it. */
export const IslandPins = Bundle({ clock: Output(Bool), reset: Output(Bool) });

/** The domain of the island that a wrapper drives. Its reset is asynchronous, and ends in step with the clock. */
export function islandDomain(island: { readonly clock: Bool; readonly reset: Bool }): Domain {
  return clockedBy(island.clock, { resetWhen: island.reset });
}

export function assertRequestsInTurn(request: Bool, answer: Bool, reset: Bool): void {
  assertAnswered(request, answer, reset, 'a request changed before its last change was answered');
}

export function assertAnswersInTurn(request: Bool, answer: Bool, reset: Bool): void {
  assertAnswered(answer, request.not(), reset, 'an answer changed before its request did');
}

/** For an assertion: false if the word changes while `during` is true. */
export function isSteady(word: UInt, during: Bool, name: string): Bool {
  const copy = Latch(word, { enable: during.not() }).named(`${name}Copy`);
  return during.not().or(copy.eq(word));
}
