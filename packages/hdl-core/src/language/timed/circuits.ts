import { begin, withParts } from '../../elaborate/builder.js';
import { checkSignal, netsOf } from '../../signals/coerce.js';
import type { Delay } from '../../support/delays.js';
import { range } from '../../support/math.js';
import { checkChoice, checkInteger, checkOptionNames, refuseOption } from '../../support/options.js';
import { parseFineTime } from '../../support/units.js';
import { Bool, type UInt } from '../../types/constructors.js';
import { TriState, Wire } from '../storage.js';
import { delay, type Variation, VARIATION } from './delay.js';
import { placeGate } from './gate.js';

export interface RingOptions extends Variation {
  /** An odd number. By default 3. */
  readonly stages?: number;
  /** Of each stage. */
  readonly delay: Delay;
  /** By default that of the `const`. */
  readonly name?: string;
}

/**
 * A ring of kept inverting gates, with a period of 2 × `stages` × `delay`. It rests low while `enable` is false, and
 * rises half a period after that has risen.
 */
export function ringOscillator(enable: Bool, options: RingOptions): Bool {
  checkOptionNames('ringOscillator', options, ['stages', 'delay', 'name', ...VARIATION]);
  const { stages = 3, name: given, ...timing } = options;
  if (checkInteger('stages', stages, { min: 1, max: 10_001 }) % 2 === 0)
    refuseOption(`stages must be odd, not ${stages}.`);
  return withParts('ring', (part) => {
    const name = given ?? part();
    const stage = (index: number) => ({ ...timing, init: index % 2 === 1, name: `${name}_stage${index}` });
    const invert = (input: Bool, index: number): Bool =>
      placeGate('Inverter', { in: input }, (own) => own.in.not(), stage(index + 1), '');
    const out = Wire(Bool).named(name);
    const first = placeGate('RingStart', { enable, in: out }, (own) => own.enable.and(own.in.not()), stage(0), '');
    out.set(range(stages - 1).reduce(invert, first));
    return out;
  });
}

/** The level of a line with a pull-up, which is low while any of `pulls` is true. Give it a slow `rise` and a quick `fall`. */
export function openDrain(pulls: readonly Bool[], time: Delay): Bool {
  return withParts('line', (name) => {
    const line = TriState(Bool, { pull: 'up' }).named(name('pulled'));
    for (const pull of pulls) line.drive(false, pull);
    return delay(line.value, time, { style: 'inertial', name: name() });
  });
}

export interface ResetDeclaration {
  /** How long it must be active for the block to come to rest. */
  readonly hold: string;
  readonly activeLow?: boolean;
}

/** Says that an input resets a block that has no clock. A simulation holds the top's pins that drive it before its testbench starts. */
export function declareReset(signal: Bool | UInt, options: ResetDeclaration): void {
  const builder = begin();
  checkSignal('The signal of declareReset', signal);
  checkOptionNames('declareReset', options, ['hold', 'activeLow']);
  const activeLow = checkChoice('activeLow', options.activeLow ?? false, [true, false]);
  builder.claims.push({
    kind: 'reset',
    nets: netsOf(builder, signal),
    hold: parseFineTime(options.hold, 'hold'),
    activeLow,
  });
}
