import { BitLevel, Wiring } from '@plesio/analysis/internal';
import { type NetlistModule, operandsOf, postOrder } from '@plesio/hdl-core/internal';
import { type Draft, netlistOfDraft } from '../netlist/draft.js';
import type { Inventory } from '../netlist/inventory.js';
import { WIDEST_PRODUCT } from '../netlist/obstacles.js';
import { partsOf, type ScannedDesign } from '../scan/scanned-design.js';

/** In two-input gates, for each bit. Inverters are free. */
const WEIGHTS = { register: 6, latch: 4, memory: 1, delayCell: 1 };

/** In two-input gates. It is an estimate from the netlist, and knows no cell library. */
export interface Area {
  /** With the memories that scan builds from flip-flops counted as such. */
  readonly original: number;
  readonly total: number;
}

const closed = (module: NetlistModule): NetlistModule =>
  module.external ? { ...module, external: { ...module.external, hasModel: false } } : module;

function gatesIn(draft: Draft, { view }: Inventory): number {
  const netlist = netlistOfDraft({ ...draft, modules: draft.modules.map(closed) });
  const { cells, outputs, design } = new Wiring(netlist);
  const pins = outputs.flatMap(({ nets }) => nets);
  const state = postOrder(cells.length, [...pins, ...view.registers], (net) => operandsOf(cells[net]))
    .map((net) => cells[net])
    .filter((cell) => cell.kind === 'register' || cell.kind === 'latch' || cell.kind === 'memory');
  const bits = new BitLevel(cells, WIDEST_PRODUCT);
  const logic = bits.gates.cone([...pins, ...state.flatMap(operandsOf)].flatMap((net) => bits.of(net)));
  return (
    logic.filter((node) => !bits.gates.isVariable(node)).length +
    state.reduce((sum, cell) => sum + WEIGHTS[cell.kind] * cell.width * (cell.kind === 'memory' ? cell.depth : 1), 0) +
    WEIGHTS.delayCell * design.opaque.filter(({ module }) => netlist.modules[module].name === 'DelayCell').length
  );
}

/** The size of a design before scan, and with all that has been inserted. */
export function estimateArea(design: ScannedDesign): Area {
  const { inventory, draft } = partsOf(design);
  return { original: gatesIn(inventory.draft, inventory), total: gatesIn(draft, inventory) };
}
