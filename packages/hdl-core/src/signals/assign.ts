import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import type { NetId } from '../netlist/cells.js';
import { DESCRIBE, describeValue } from '../support/describe.js';
import { leavesOf } from '../types/layout.js';
import { isPoisoned, netsAs, netsOf, reportForeign } from './coerce.js';
import { TYPE } from './interfaces.js';
import { type Leaf, LEAVES, type Place, type SignalObject } from './signal.js';
import { wrap } from './wrap.js';

export function driveLeaf(builder: ModuleBuilder, target: SignalObject, leaf: Leaf, value: NetId): void {
  if (leaf.owner && leaf.owner !== builder) reportForeign(builder, leaf);
  else if (typeof leaf.place === 'function') leaf.place({ low: 0, value });
  else if (leaf.place !== undefined)
    builder.report('write-to-input', leaf.place, 'Set a Wire, a Reg or an output instead.');
  else if (!isPoisoned(target)) {
    builder.report(
      'not-writable',
      `Cannot set ${target[DESCRIBE]()}: it is ${leaf.owner ? 'the result of an operation' : 'a constant'}.`,
      'Only a Wire, a Reg, an output or an input of an instance can be set.',
    );
  }
}

export function assign(target: SignalObject, value: unknown): void {
  const builder = begin();
  netsAs(builder, target[TYPE], value, target).forEach((net, index) => {
    driveLeaf(builder, target, target[LEAVES][index], net);
  });
}

/** The place of bits `low` and up of another. */
export function placeAt(place: Place | undefined, low: number): Place | undefined {
  return typeof place === 'function' ? (write) => place({ ...write, low: write.low + low }) : place;
}

/** The place of `width` bits at a variable position within `total`. What falls past the end is dropped. */
export function placeAtNet(
  builder: ModuleBuilder,
  place: Place | undefined,
  low: NetId,
  total: number,
): Place | undefined {
  if (typeof place !== 'function') return place;
  return (write) => {
    const move = (net: NetId): NetId => {
      const inSlice = builder.concat([builder.zeros(write.low), net]);
      return builder.binary('shl', builder.resize(inSlice, total), low);
    };
    const mask = write.mask ?? builder.ones(builder.widthOf(write.value));
    place({ low: 0, value: move(write.value), mask: move(mask), guard: write.guard });
  };
}

/** The place of whichever element the index picks. */
export function placeAmong(builder: ModuleBuilder, places: (Place | undefined)[], index: NetId): Place | undefined {
  if (places.length > 0 && !places.every((place) => typeof place === 'function')) {
    return places.find((place) => typeof place !== 'function');
  }
  return (write) => {
    places.forEach((place, position) => {
      const picked = builder.equals(index, BigInt(position));
      if (typeof place !== 'function' || builder.constantOf(picked) === 0n) return;
      place({ ...write, guard: write.guard === undefined ? picked : builder.and(picked, write.guard) });
    });
  };
}

export function rename(signal: SignalObject, name: unknown): SignalObject {
  const builder = begin();
  if (typeof name !== 'string' || name === '') {
    builder.report('bad-name', `A name must be some text, not ${describeValue(name)}.`);
    return signal;
  }
  const layout = leavesOf(signal[TYPE]);
  const leaves = netsOf(builder, signal).map((net, index) => ({
    owner: builder,
    net: builder.rename(
      net,
      [name, ...layout[index].path].join('_'),
      typeof signal[LEAVES][index].place === 'function',
    ),
    place: signal[LEAVES][index].place,
  }));
  return wrap(signal[TYPE], leaves);
}
