import { isUsersFile, type SourceLocation } from '../diagnostics/diagnostic.js';
import type { Cell } from '../netlist/cells.js';
import type { Netlist } from '../netlist/netlist.js';
import type { FlatScope } from './flatten.js';

export const instanceOfScope = (netlist: Netlist, { parent, instance }: FlatScope): Cell | undefined =>
  parent && instance !== undefined ? netlist.modules[parent.module].cells[instance] : undefined;

/** A place within a scope or, if that is inside the library, where the user has placed the block. */
export function usersPlaceOf(netlist: Netlist, scope: FlatScope, own: SourceLocation): SourceLocation {
  let place = own;
  for (let at = scope; !isUsersFile(place.file); at = at.parent) {
    if (!at.parent) return own;
    place = instanceOfScope(netlist, at)?.source ?? place;
  }
  return place;
}
