import { surveyOf, unprotectedStagesOf } from '@plesio/analysis/internal';
import type { Netlist } from '@plesio/hdl-core';
import { topOf } from '@plesio/hdl-core/internal';
import { inert, ObjectNames } from '../constraints/object-names.js';

/** Imported Verilog is synthesised from its own text, so its unmarked synchronizers get their attributes from Yosys commands. */
export function keepImportedStages(netlist: Netlist): string[] {
  const stages = netlist.modules.some(({ origin }) => origin) ? unprotectedStagesOf(netlist) : [];
  if (stages.length === 0) return [];
  const { design } = surveyOf(netlist).ledger.structure.wiring;
  const names = new ObjectNames(netlist, design, topOf(netlist).origin === undefined);
  // Brackets would be a class of letters.
  const wires = new Set(stages.map((net) => inert(names.wireOf(net, 0)[0]).replace(/[[\]]/g, '?')));
  return ['flatten', ...Array.from(wires, (wire) => `setattr -set keep 1 -set ASYNC_REG "TRUE" w:${wire} %ci1:+[Q]`)];
}
