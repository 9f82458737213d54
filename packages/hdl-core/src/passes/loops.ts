import { type Diagnostic, isUsersFile, type Note } from '../diagnostics/diagnostic.js';
import type { NetId } from '../netlist/cells.js';
import { shortestCycle } from '../netlist/graph.js';
import { combinationalOperandsOf } from '../netlist/operands.js';
import { type FlatDesign, fullNameOf } from './flatten.js';
import { combinationalCycles, untangle } from './untangle.js';

const MOST_STEPS_SHOWN = 24;

/** One error for each combinational loop, exact to the bit. */
export function findLoops(design: FlatDesign): Diagnostic[] {
  const { cells, tangled, bits } = untangle(design.cells);
  if (tangled.length === 0) return [];
  const originOf = (net: NetId): NetId => bits.get(net)?.net ?? net;
  const isOriginal = (net: NetId): boolean => originOf(net) < design.cells.length;
  const isNamed = (net: NetId): boolean => isOriginal(net) && design.cells[originOf(net)].name !== undefined;

  const describe = (net: NetId): Note => {
    const cell = design.cells[originOf(net)];
    const bit = cell.width > 1 ? bits.get(net)?.bit : undefined;
    return { message: fullNameOf(design, originOf(net)) + (bit === undefined ? '' : `[${bit}]`), source: cell.source };
  };

  // The bits of a word often form parallel loops; one of them tells the story.
  const reported = new Set<NetId>();
  return combinationalCycles(cells).flatMap((component): Diagnostic[] => {
    const named = component.filter(isNamed).sort((a, b) => originOf(a) - originOf(b) || a - b);
    const start = named.at(0) ?? component.find(isOriginal) ?? component[0];
    if (reported.has(originOf(start))) return [];
    reported.add(originOf(start));

    const againstFlow = shortestCycle(start, component, (net) => combinationalOperandsOf(cells[net]));
    const steps = [start, ...againstFlow.slice(1).reverse().filter(isNamed)]
      .filter((net, i, all) => i === 0 || bits.has(net) || originOf(all[i - 1]) !== net)
      .map(describe);
    const notes = steps.slice(0, MOST_STEPS_SHOWN);
    const names = notes.map((note) => note.message).concat(steps.length > notes.length ? ['…'] : []);
    return [
      {
        rule: 'combinational-loop',
        severity: 'error',
        message: `Combinational loop: ${[...names, names[0]].join(' -> ')}`,
        hint: 'Put a register on the path, or compute one of these signals from something else. If the loop is meant, make one of them a Loop.',
        source: (notes.find((note) => isUsersFile(note.source.file)) ?? notes[0]).source,
        notes,
      },
    ];
  });
}
