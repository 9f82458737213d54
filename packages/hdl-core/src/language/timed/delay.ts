import { begin, type ModuleBuilder } from '../../elaborate/builder.js';
import { settable } from '../../elaborate/drivers.js';
import type { DelayCell, NetId } from '../../netlist/cells.js';
import { type Draw, DRAWS } from '../../netlist/timing.js';
import { checkSignal, constantsAs, netsOf } from '../../signals/coerce.js';
import { type AnySignal, TYPE, type TypeOf } from '../../signals/interfaces.js';
import { nameOf } from '../../signals/signal.js';
import { type Delay, readDelay } from '../../support/delays.js';
import { describeValue } from '../../support/describe.js';
import { range } from '../../support/math.js';
import { checkChoice, checkOptionNames, refuseOption } from '../../support/options.js';
import { type Bool, checkDataType, type UInt } from '../../types/constructors.js';
import type { DataType, Signal, Source, Type, Writable } from '../../types/type.js';
import { declareLeaves } from '../storage.js';

/** How a delay is taken from its range, and how it changes. */
export interface Variation {
  /** By default once for each instance, by the seed. */
  readonly draw?: Draw;
  /** The delay wanders slowly by up to this part of itself. */
  readonly drift?: number;
}

export interface DelayOptions<T extends Type> extends Variation {
  /** A `'transport'` delay, the default, passes every pulse. An `'inertial'` one drops those shorter than itself. */
  readonly style?: 'transport' | 'inertial';
  /** The output at power-up. By default it has settled on its input. */
  readonly init?: Source<T>;
  readonly name?: string;
}

/** `delays[n]` applies to the edges that enter while `select` is `n`. */
export interface ControlledDelay {
  readonly select: Bool | UInt;
  readonly delays: readonly Delay[];
}

export const VARIATION = ['draw', 'drift'];
export const isControlled = (time: unknown): time is ControlledDelay =>
  typeof time === 'object' && time !== null && 'select' in time;

type Behaviour = Omit<DelayCell, 'kind' | 'width' | 'source' | 'input' | 'init'>;

function behaviourOf(builder: ModuleBuilder, time: unknown, options: DelayOptions<Type>): Behaviour {
  const { drift = 0 } = options;
  if (!(typeof drift === 'number' && drift >= 0 && drift < 0.5))
    refuseOption(`drift must be a fraction from 0 to below 0.5, not ${describeValue(drift)}.`);
  const common = {
    isInertial: checkChoice('style', options.style ?? 'transport', ['transport', 'inertial']) === 'inertial',
    draw: checkChoice('draw', options.draw ?? 'instance', DRAWS),
    drift,
  };
  if (!isControlled(time)) return { ...common, delays: [readDelay(time)] };

  checkOptionNames('A controlled delay', time, ['select', 'delays']);
  checkSignal('select', time.select);
  const select = builder.concat(netsOf(builder, time.select));
  const count = 2 ** builder.widthOf(select);
  if (count < 2 || count > 1024 || !Array.isArray(time.delays) || time.delays.length !== count)
    refuseOption(`select must have from 1 to 10 bits, and delays an entry for each of its ${count} values.`);
  return { ...common, select, delays: time.delays.map((each) => readDelay(each)) };
}

/** Each bit gets a cell of its own, so that the bits of a word draw their delays independently. */
function delayedBits(builder: ModuleBuilder, input: NetId, behaviour: Behaviour, init: bigint | undefined): NetId {
  const bits = range(builder.widthOf(input)).map((bit) =>
    builder.append({
      kind: 'delay',
      width: 1,
      source: builder.source,
      ...behaviour,
      input: builder.slice(input, bit, 1),
      init: init === undefined ? undefined : (init >> BigInt(bit)) & 1n,
    }),
  );
  return builder.concat(bits);
}

/**
 * The signal some time later, as at the end of a wire. Only the timed engine and the timing analyser heed that:
 * synthesis gets a plain wire. A loop may pass through it.
 */
export function delay<S extends AnySignal>(
  signal: S,
  time: Delay | ControlledDelay,
  options?: DelayOptions<TypeOf<NoInfer<S>>>,
): Signal<TypeOf<S>>;
export function delay(signal: unknown, time: unknown, options: DelayOptions<Type> = {}): AnySignal {
  const builder = begin();
  checkSignal('The input of delay', signal);
  checkOptionNames('delay', options, ['style', 'init', 'name', ...VARIATION]);
  const type = signal[TYPE];
  const behaviour = behaviourOf(builder, time, options);
  const inits = options.init === undefined ? undefined : constantsAs(builder, 'A power-up value', type, options.init);
  const name = options.name ?? (builder.site.exact ? builder.site.name : undefined);
  builder.site = { source: builder.source, name, exact: true };
  const nets = netsOf(builder, signal);
  return declareLeaves(builder, type, (base, { path }, index) => {
    const input = delayedBits(builder, nets[index], behaviour, inits?.[index]);
    return {
      owner: builder,
      net: builder.declare({ kind: 'wire', ...base, input }, `${nameOf(signal) ?? 'value'}_late`, path),
    };
  });
}

/** A `Wire` whose value may depend on itself. Such a design runs on the timed engine. */
export function Loop<T extends DataType>(type: T, options?: { readonly init?: Source<NoInfer<T>> }): Writable<T>;
export function Loop(type: Type, options: { readonly init?: unknown } = {}): AnySignal {
  const builder = begin();
  checkDataType('The type of a Loop', type);
  checkOptionNames('Loop', options, ['init']);
  const behaviour = behaviourOf(builder, '0ps', {});
  const inits = options.init === undefined ? undefined : constantsAs(builder, 'A power-up value', type, options.init);
  return declareLeaves(builder, type, (base, { path }, index) => {
    const next = builder.append({ kind: 'wire', ...base, input: builder.cells.length });
    const net = builder.declare(
      { kind: 'wire', ...base, input: delayedBits(builder, next, behaviour, inits?.[index]) },
      'loop',
      path,
    );
    builder.labels.set(next, builder.labelOf(net) ?? '');
    return { ...settable(builder, next, 'wire'), net };
  });
}
