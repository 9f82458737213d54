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
  Domain,
  Input,
  instance,
  invertedDomain,
  Module,
  nameOf,
  Output,
  refuseOption,
  requireMtbf,
  requireRelated,
  type Signal,
  type Source,
  type Type,
  typeOf,
  type TypeOf,
  withDomain,
  zeroOf,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { chain, STAGE_RANGE } from './chain.js';
import { LOCK_UPS, lockedUp, type LockUp } from './lock-up.js';
import { goalOf, type MtbfTarget, stagesFor } from './mtbf-target.js';

/** The options of the synchronizers in a block. */
export interface Crossing {
  readonly stages?: number;
  /** With `'opposite'`, the first stage samples on the clock's other edge, which saves half a cycle. */
  readonly firstEdge?: 'same' | 'opposite';
}

interface ChainOptions<T extends Type> extends Crossing {
  /** In place of `stages`: it gets as many as this takes. */
  readonly mtbf?: MtbfTarget;
  /** What the output shows at power-up and after reset. By default all zeros. */
  readonly resetValue?: Source<T>;
  /** Whether the domain's reset acts on the stages. */
  readonly resettable?: boolean;
  /** Allows a single stage, to show how often that fails. */
  readonly unsafe?: boolean;
  readonly lockUp?: LockUp;
}

export interface SynchronizerOptions<T extends DataType> extends ChainOptions<NoInfer<T>> {
  readonly type?: T;
}

const CHAIN_OPTIONS = ['stages', 'mtbf', 'firstEdge', 'resetValue', 'resettable', 'unsafe', 'lockUp'];

interface CrossingRules {
  /** Whether no stage at all is allowed, for two sides on one clock. */
  readonly mayBeWire?: boolean;
  readonly unsafe?: boolean;
  /** What the two options are called. */
  readonly names?: readonly [stages: string, firstEdge: string];
}

/** The options of a block's synchronizers, checked and with their defaults. */
export function checkCrossing(
  { stages = 2, firstEdge = 'same' }: Crossing,
  { mayBeWire = false, unsafe = false, names: [stagesName, edgeName] = ['stages', 'firstEdge'] }: CrossingRules = {},
): Required<Crossing> {
  if (!(stages === 0 && mayBeWire) && !(stages === 1 && unsafe)) checkInteger(stagesName, stages, STAGE_RANGE);
  checkChoice(edgeName, firstEdge, ['same', 'opposite']);
  if (firstEdge === 'opposite' && stages < 2)
    refuseOption(`${edgeName} 'opposite' needs ${stagesName} of at least 2, not ${stages}.`);
  return { stages, firstEdge };
}

const plainPorts = <T extends DataType>(type: T, isWire: boolean) => ({
  in: isWire ? Input(type) : Async(Input(type)),
  out: Output(type),
});

const scanPorts = <T extends DataType>(type: T) => ({
  source: Domain({ in: Input(type) }, { reset: 'none' }),
  destination: Domain({ out: Output(type) }),
  test: Async(Input(Bool)),
});

type Plain<T extends DataType> = Module<ReturnType<typeof plainPorts<T>>>;
type Scannable<T extends DataType> = Module<ReturnType<typeof scanPorts<T>>>;

/**
 * Brings a level into this clock domain. The output follows at the `stages`-th edge, or with `firstEdge: 'opposite'`
 * half a cycle sooner on average.
 *
 * The input must come straight from a register or a pin, and each level must last two periods of this clock. Bits
 * cross one by one and may arrive in different cycles, so a word is safe only if at most one bit changes at a time.
 * A reset of the sender is a change like any other.
 *
 * `stages: 0` is a wire, for two sides on one clock; between unrelated clocks the crossing check reports it. It reports
 * a single stage too, which needs `unsafe: true`.
 *
 * With `mtbf` in place of `stages`, it gets the fewest from 2 up that reach that target. The crossing check then holds
 * them to it, at the clock that they really have.
 *
 * A `lockUp` runs on the sender's clock, so the ports become `source.in`, `destination.out` and `test`. While `test` is
 * high, the input passes a flip-flop on that clock's other edge, or a latch that is open while it is idle. `test` may
 * change only while the destination is in reset.
 */
export function Synchronizer<T extends DataType = BoolType>(
  options?: SynchronizerOptions<T> & { readonly lockUp?: 'none' },
): Plain<T>;
export function Synchronizer<T extends DataType = BoolType>(
  options: SynchronizerOptions<T> & { readonly lockUp: Exclude<LockUp, 'none'> },
): Scannable<T>;
export function Synchronizer(options: SynchronizerOptions<DataType> = {}): Module {
  checkOptionNames('Synchronizer', options, ['type', ...CHAIN_OPTIONS]);
  const type = typeOr(options.type, Bool);
  const { resetValue = zeroOf(type), resettable = true, unsafe = false, lockUp = 'none' } = options;
  checkChoice('resettable', resettable, [true, false]);
  checkChoice('unsafe', unsafe, [true, false]);
  checkChoice('lockUp', lockUp, LOCK_UPS);
  if (options.stages === 1 && !unsafe) {
    refuseOption(
      `stages must be 0, or from ${STAGE_RANGE.min} to ${STAGE_RANGE.max}, not 1: one stage has no time to settle.`,
      'To show how often it fails, add unsafe: true.',
    );
  }
  const { mtbf } = options;
  if (mtbf !== undefined && options.stages !== undefined) refuseOption('Give stages or mtbf, not both.');
  const wanted = mtbf === undefined ? options.stages : stagesFor(mtbf, type.width, options.firstEdge);
  const { stages, firstEdge } = checkCrossing(
    { stages: wanted, firstEdge: options.firstEdge },
    { mayBeWire: true, unsafe },
  );
  if (stages === 0 && lockUp !== 'none') refuseOption('lockUp has no effect with stages: 0.');

  const settled = (input: AnySignal): AnySignal => {
    if (mtbf) requireMtbf(goalOf(mtbf));
    const values = { init: resetValue, reset: resettable ? resetValue : undefined };
    const first = firstEdge === 'opposite' ? invertedDomain(currentDomain()) : undefined;
    return chain('stage', input, stages, values, first);
  };

  if (lockUp === 'none')
    return Module('Synchronizer', plainPorts(type, stages === 0), (io) => io.out.set(settled(io.in)));
  return Module('Synchronizer', scanPorts(type), ({ source, destination, test }) => {
    withDomain(destination, () => destination.out.set(settled(lockedUp(source.in, lockUp, source, test))));
  });
}

export interface SynchronizeOptions<T extends Type> extends ChainOptions<T> {
  /** The receiving domain. By default the current one. */
  readonly domain?: Domain;
  /** The sending domain. A `lockUp` needs it. With `stages: 0`, it is an error unless its clock is related. */
  readonly from?: Domain;
  /** For a `lockUp`: true during a scan test. */
  readonly test?: Bool;
}

/** `signal` behind a `Synchronizer` in the current domain, or in `options.domain`. */
export function synchronize<S extends AnySignal>(
  signal: S,
  options: SynchronizeOptions<TypeOf<NoInfer<S>>> = {},
): Signal<TypeOf<S>> {
  checkOptionNames('synchronize', options, [...CHAIN_OPTIONS, 'domain', 'from', 'test']);
  const { domain, from, test, lockUp = 'none', ...rest } = options;
  const shared = { ...rest, type: typeOf(signal) };
  const name = `${nameOf(signal) ?? 'level'}_sync`;
  if (from && options.stages === 0) requireRelated(from, domain ?? currentDomain());
  if (lockUp === 'none') {
    const sync = instance(Synchronizer<DataType>(shared), { domain, name });
    sync.in.set(signal);
    return sync.out;
  }

  const scannable = Synchronizer<DataType>({ ...shared, lockUp });
  if (!from || !test) refuseOption('A lockUp needs the sending domain and the test signal.', 'Give from and test.');
  const sync = instance(scannable, { source: from, destination: domain ?? currentDomain() }, { name });
  sync.source.in.set(signal);
  sync.test.set(test);
  return sync.destination.out;
}
