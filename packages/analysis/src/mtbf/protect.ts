import type { Module, Netlist } from '@plesio/hdl-core';
import { changed, type NetId, netlistOf, scopeOf } from '@plesio/hdl-core/internal';
import { isKept } from '../crossings/marks.js';
import { mayHaveCrossings, surveyOf } from '../survey.js';
import { chainsOf } from './chains.js';
import { guardsOf } from './find.js';

/** Vendor tools place such registers side by side. Yosys ignores the first attribute, and needs the second. */
const ATTRIBUTES = { ASYNC_REG: 'TRUE', keep: true } as const;
/** Further copies are taken for a delay line, which may well become a shift register. */
const MOST_STAGES = 4;

/** The registers of the flat design that are stages of a synchronizer, and that synthesis is free to change. */
export function unprotectedStagesOf(netlist: Netlist): NetId[] {
  if (!mayHaveCrossings(netlist)) return [];
  const survey = surveyOf(netlist);
  const { ledger } = survey;
  const { wiring } = ledger.structure;
  const isGuarded = guardsOf(survey);
  // The crossing check also knows those for resets, whose first stage samples no data.
  const chains = [...ledger.chains, ...chainsOf(ledger).filter(({ sources }) => !sources.every(isGuarded))];
  const bits = chains.flatMap(({ stages }) => {
    if (stages.slice(0, 2).every((bit) => wiring.registerOf(bit)?.attributes?.keep)) return [];
    const marked = stages.filter((bit) => isKept(wiring, bit)).length;
    return stages.slice(0, marked >= 2 ? marked : MOST_STAGES);
  });
  return [...new Set(bits.map((bit) => wiring.bits.netOf(bit)))];
}

/** The design with attributes on the stages of each synchronizer that has none, so that synthesis leaves them as they are. */
export function protectSynchronizers(design: Module | Netlist): Netlist {
  const netlist = netlistOf(design);
  const stages = new Map<number, Set<NetId>>();
  for (const net of unprotectedStagesOf(netlist)) {
    const { module, offset } = scopeOf(surveyOf(netlist).ledger.structure.wiring.design, net);
    stages.set(module, (stages.get(module) ?? new Set<NetId>()).add(net - offset));
  }
  if (stages.size === 0) return netlist;
  const modules = netlist.modules.map((module, index) => {
    const nets = stages.get(index);
    const cells =
      nets &&
      module.cells.map((cell, net) =>
        cell.kind === 'register' && nets.has(net)
          ? changed(cell, { attributes: { ...ATTRIBUTES, ...cell.attributes } })
          : cell,
      );
    return cells ? { ...module, cells } : module;
  });
  return { ...netlist, modules };
}
