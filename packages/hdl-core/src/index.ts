export {
  Async,
  Bool,
  Bundle,
  Enum,
  Flipped,
  InOut,
  Input,
  Output,
  SInt,
  Stream,
  UInt,
  Vec,
} from './types/constructors.js';
export type { StreamType } from './types/constructors.js';
export { Pins } from './types/pins.js';
export type { PinOptions } from './types/pins.js';
export type {
  BoolType,
  BundleType,
  DataType,
  EnumType,
  InOutType,
  OrientedType,
  Signal,
  SIntType,
  Source,
  Type,
  UIntType,
  Value,
  VecType,
  Writable,
} from './types/type.js';
export type {
  AnySignal,
  BoolLike,
  BundleSignal,
  Pin,
  Setter,
  TypeOf,
  Untyped,
  VecSignal,
  WritableBool,
  WritableEnum,
  WritableSInt,
  WritableUInt,
} from './signals/interfaces.js';
export { concat, equal, fire, mux, nameOf, pack, typeOf, unpack, zeroOf } from './signals/functions.js';

export { BlackBox, domainOptionsOf, Module } from './language/module.js';
export type { BlackBoxOptions, Inside, Ports } from './language/module.js';
export { instance } from './language/instance.js';
export type { Instance } from './language/instance.js';
export { Optional } from './language/optional.js';
export type { OptionalPort } from './language/optional.js';
export { connect } from './language/connect.js';
export {
  clockOf,
  currentDomain,
  clockedBy,
  declareRelated,
  declareSynchronous,
  deriveDomain,
  Domain,
  expectSynchronous,
  requireRelated,
  resetOf,
  styleOf,
  withDomain,
} from './language/domain.js';
export type { DeriveOptions, DomainOptions, DomainPorts } from './language/domain.js';
export { declareSkew, requireSkew } from './language/skew.js';
export type { SkewDeclaration } from './language/skew.js';
export { dividedDomain, gatedDomain, invertedDomain } from './language/derived-clocks.js';
export { Latch, Reg, RegNext, TriState, Wire } from './language/storage.js';
export type { RegOptions } from './language/storage.js';
export { Memory } from './language/memory.js';
export type { MemoryOptions } from './language/memory.js';
export { switchOn, when } from './language/control.js';
export { stateMachine } from './language/state-machine.js';
export { assert, assertAlways, assume, binary, cover, hex, print } from './language/checks.js';
export { declareMetastability, declarePulse, exempt, requireMtbf, waive } from './language/claims.js';
export type { ExemptionOptions, WaiverOptions } from './language/claims.js';
export type { CrossingRule } from './netlist/claims.js';
export { crystalOscillator, delayLine, mutex } from './language/timed/analog.js';
export type { CrystalOptions, MutexOptions } from './language/timed/analog.js';
export { cElement, generalizedC } from './language/timed/c-element.js';
export type { CElementOptions, StateGateOptions } from './language/timed/c-element.js';
export { declareReset, openDrain, ringOscillator } from './language/timed/circuits.js';
export type { ResetDeclaration, RingOptions } from './language/timed/circuits.js';
export { delay, Loop } from './language/timed/delay.js';
export type { ControlledDelay, DelayOptions } from './language/timed/delay.js';
export { gate } from './language/timed/gate.js';
export type { GateOptions } from './language/timed/gate.js';
export { delayRangeOf } from './support/delays.js';
export type { Delay, DelaySpan, FlipFlopTiming } from './support/delays.js';
export type { DeviceConstants, MtbfGoal, MtbfSettings } from './support/mtbf-settings.js';

export { elaborate } from './elaborate/elaborate.js';
export { DesignError } from './diagnostics/report.js';
export type { Diagnostic, SourceLocation } from './diagnostics/diagnostic.js';
export type { Netlist, ResetStyle } from './netlist/netlist.js';

export { LIMITS } from './support/limits.js';
export { bitsFor, isPowerOfTwo, log2Ceil, range } from './support/math.js';
export { checkChoice, checkInteger, checkOptionNames, refuseOption } from './support/options.js';
export { parsePeriod } from './support/units.js';
export type { Ratio } from './support/units.js';
