import {
  type AnySignal,
  Async,
  Bool,
  type BoolType,
  checkChoice,
  checkInteger,
  checkOptionNames,
  currentDomain,
  type DataType,
  type Domain,
  Input,
  instance,
  invertedDomain,
  Module,
  nameOf,
  Output,
  type Signal,
  type Source,
  type Type,
  typeOf,
  type TypeOf,
  zeroOf,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { chain, STAGE_RANGE } from './chain.js';

/** The options of the synchronizers in a block. */
export interface Crossing {
  readonly stages?: number;
  /** With `'opposite'`, the first stage samples on the clock's other edge, which saves half a cycle. */
  readonly firstEdge?: 'same' | 'opposite';
}

interface ChainOptions<T extends Type> extends Crossing {
  /** What the output shows at power-up and after reset. By default all zeros. */
  readonly resetValue?: Source<T>;
  /** Whether the domain's reset acts on the stages. */
  readonly resettable?: boolean;
}

export interface SynchronizerOptions<T extends DataType> extends ChainOptions<NoInfer<T>> {
  readonly type?: T;
}

/**
 * Brings a level into this clock domain. The output follows at the `stages`-th edge.
 *
 * The input must come straight from a register or a pin, and each level must last two periods of this clock. Bits
 * cross one by one and may arrive in different cycles, so a word is safe only if at most one bit changes at a time.
 */
export function Synchronizer<T extends DataType = BoolType>(options: SynchronizerOptions<T> = {}) {
  checkOptionNames('Synchronizer', options, ['type', 'stages', 'firstEdge', 'resetValue', 'resettable']);
  const type = typeOr(options.type, Bool);
  const { stages = 2, firstEdge = 'same', resetValue = zeroOf(type), resettable = true } = options;
  checkInteger('stages', stages, STAGE_RANGE);
  checkChoice('firstEdge', firstEdge, ['same', 'opposite']);
  checkChoice('resettable', resettable, [true, false]);

  return Module('Synchronizer', { in: Async(Input(type)), out: Output(type) }, (io) => {
    const values = { init: resetValue, reset: resettable ? resetValue : undefined };
    io.out.set(
      chain('stage', io.in, stages, values, firstEdge === 'opposite' ? invertedDomain(currentDomain()) : undefined),
    );
  });
}

/** `signal` behind a `Synchronizer` in the current domain, or in `options.domain`. */
export function synchronize<S extends AnySignal>(
  signal: S,
  { domain, ...options }: ChainOptions<TypeOf<NoInfer<S>>> & { readonly domain?: Domain } = {},
): Signal<TypeOf<S>> {
  const sync = instance(Synchronizer<DataType>({ ...options, type: typeOf(signal) }), {
    domain,
    name: `${nameOf(signal) ?? 'level'}_sync`,
  });
  sync.in.set(signal);
  return sync.out;
}
