// What the other packages need beyond the language. Users cannot import this.
import './index.js';

export * from './netlist/cells.js';
export * from './netlist/claims.js';
export * from './netlist/netlist.js';
export * from './netlist/timing.js';
export * from './netlist/operands.js';
export * from './netlist/graph.js';
export * from './netlist/semantics.js';
export { CellTable } from './netlist/cell-table.js';

export * from './passes/flatten.js';
export * from './passes/places.js';
export { bypassWires, prune } from './passes/prune.js';
export * from './netlist/drivers.js';
export { lowerTriStates } from './passes/tri-states.js';
export * from './passes/skews.js';
export * from './passes/untimed.js';
export { combinationalCycles, untangle } from './passes/untangle.js';

export { PLESIO_FOLDER } from './folders.js';
export * from './diagnostics/diagnostic.js';
export * from './diagnostics/format.js';
export { errorAt, fail, FileError } from './diagnostics/report.js';
export { usersLocation, usersLocationIn } from './diagnostics/call-site.js';
export { linesOf } from './diagnostics/source-text.js';

export { netlistOf } from './elaborate/elaborate.js';
export { type PortLeaf, portLeavesOf } from './elaborate/interface.js';
export type { DomainNames } from './language/instance.js';
export { checkReason } from './language/claims.js';
export { defineImported } from './language/imported.js';
export { defineRewritten } from './language/rewritten.js';
export { checkParameters, definitionOf, isModule, type ModuleDefinition } from './language/module.js';

export * from './types/layout.js';
export * from './types/values.js';
export type { ScalarType } from './types/type.js';

export * from './support/delays.js';
export * from './support/describe.js';
export * from './support/files.js';
export { counted, grouped } from './support/limits.js';
export { bitsFor, maskOf } from './support/math.js';
export * from './support/mtbf-settings.js';
export * from './support/names.js';
export * from './support/text.js';
export * from './support/units.js';
export { generatedClocksOf } from './passes/generated-clocks.js';
