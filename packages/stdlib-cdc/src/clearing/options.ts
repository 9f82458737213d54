import {
  type AnySignal,
  Async,
  Bool,
  checkChoice,
  checkInteger,
  type Domain,
  Input,
  Optional,
  Output,
  type Signal,
  type TypeOf,
} from '@plesio/hdl-core';
import { LOCK_UPS, type LockUp } from '../synchronizers/lock-up.js';
import { isOn } from '../payload.js';
import { checkCrossing, type Crossing, synchronize } from '../synchronizers/synchronizer.js';

/** `stages` and `firstEdge` are those towards the destination. */
export interface ClearOptions<L extends LockUp> extends Crossing {
  /** Towards the source. By default as `stages`. */
  readonly returnStages?: number;
  /** Towards the source. By default as `firstEdge`. */
  readonly returnFirstEdge?: Crossing['firstEdge'];
  /** Any but `'none'` adds the input `test`. */
  readonly lockUp?: L;
  /** Without it, both `clearing` outputs come from logic, and rise and fall one cycle sooner. */
  readonly registeredClearing?: boolean;
  /** Destination cycles from its `clearPulse` to the earliest end of its `clearing`. */
  readonly tail?: number;
  /** The rules for resets that simulation checks. */
  readonly resetRules?: 'required' | 'advised';
}

export const CLEAR_OPTIONS = [
  'stages',
  'firstEdge',
  'returnStages',
  'returnFirstEdge',
  'lockUp',
  'registeredClearing',
  'tail',
  'resetRules',
];

export interface ClearSettings {
  readonly forward: Required<Crossing>;
  readonly back: Required<Crossing>;
  readonly lockUp: LockUp;
  readonly registeredClearing: boolean;
  readonly tail: number;
  readonly resetRules: 'required' | 'advised';
}

export function checkClearOptions(options: ClearOptions<LockUp>): ClearSettings {
  const forward = checkCrossing(options, { mayBeWire: true });
  const { returnStages = forward.stages, returnFirstEdge = forward.firstEdge } = options;
  return {
    forward,
    back: checkCrossing(
      { stages: returnStages, firstEdge: returnFirstEdge },
      { mayBeWire: true, names: ['returnStages', 'returnFirstEdge'] },
    ),
    lockUp: checkChoice('lockUp', options.lockUp ?? 'none', LOCK_UPS),
    registeredClearing: checkChoice('registeredClearing', options.registeredClearing ?? true, [true, false]),
    tail: checkInteger('tail', options.tail ?? 3, { min: 1, max: 65_536 }),
    resetRules: checkChoice('resetRules', options.resetRules ?? 'required', ['required', 'advised']),
  };
}

/** What each side has. */
export const CLEAR_PORTS = {
  clear: Input(Bool),
  clearing: Output(Bool),
  clearPulse: Output(Bool),
  cleared: Output(Bool),
};

export const testPort = <L extends LockUp>(lockUp: L | undefined) => Optional(isOn(lockUp, 'none'), Async(Input(Bool)));

interface Way {
  readonly from: Domain;
  readonly to: Domain;
  readonly lockUp: LockUp;
  readonly test: Bool | undefined;
}

/** A function that takes registers of one side to the other. */
export function carrier(crossing: Required<Crossing>, { from, to, lockUp, test }: Way) {
  const options = { ...crossing, domain: to, from, test, lockUp: crossing.stages === 0 ? 'none' : lockUp } as const;
  return <S extends AnySignal>(signal: S): Signal<TypeOf<S>> => synchronize(signal, options);
}
