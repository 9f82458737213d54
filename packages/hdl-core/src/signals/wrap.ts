import type { ModuleBuilder } from '../elaborate/builder.js';
import type { NetId } from '../netlist/cells.js';
import { bare, leavesOf, statesOf } from '../types/layout.js';
import type { Type } from '../types/type.js';
import { BundleObject, PinObject, VecObject } from './aggregates.js';
import { IntegerObject } from './integer.js';
import { BoolObject, EnumObject } from './scalars.js';
import type { Leaf, Place, SignalObject } from './signal.js';

/** The signal object of a type around its leaves. */
export function wrap(outer: Type, leaves: readonly Leaf[]): SignalObject {
  const type = bare(outer);
  switch (type.kind) {
    case 'bool':
      return new BoolObject(type, leaves);
    case 'uint':
    case 'sint':
      return new IntegerObject(type, leaves);
    case 'enum':
      return new EnumObject(type, leaves);
    case 'bundle':
      return new BundleObject(type, leaves);
    case 'vec':
      return new VecObject(type, leaves);
    case 'inout':
      return new PinObject(type, leaves);
  }
}

/** The outcome of the operation under way. Its new cells take the name of the `const` that receives it. */
export function result(
  builder: ModuleBuilder,
  type: Type,
  nets: readonly NetId[],
  places: readonly (Place | undefined)[] = [],
): SignalObject {
  const layout = leavesOf(type);
  const leaves = nets.map((net, index) => {
    builder.adopt(net, layout[index].path, statesOf(layout[index].type));
    return { owner: builder, net, place: places.at(index) };
  });
  return wrap(type, leaves);
}
