import {
  type Cell,
  CellTable,
  changed,
  isTimed,
  isTimedCell,
  type Netlist,
  type NetlistModule,
  withoutDelay,
} from '@plesio/hdl-core/internal';

const withCells = (netlist: Netlist, change: (module: NetlistModule) => NetlistModule): Netlist =>
  isTimed(netlist) ? { ...netlist, modules: netlist.modules.map(change) } : netlist;

const isAnalog = ({ external, cells }: NetlistModule): boolean => external !== undefined && cells.some(isTimedCell);

/** Delays are wires, and what is analog stays a black box. Like a gate, each of those must be kept. */
export const forSynthesis = (netlist: Netlist): Netlist =>
  withCells(netlist, (module) =>
    isAnalog(module) ? { ...module, isKept: true } : { ...module, cells: module.cells.map(withoutDelay) },
  );

/** A flip-flop's delay becomes a cell behind it. The rest of its model has no form in Verilog. */
function withOutputDelays(cells: readonly Cell[]): Cell[] {
  const table = new CellTable([...cells]);
  cells.forEach((cell, net) => {
    if (cell.kind !== 'register' || !cell.model || cell.model.clockToOutput.max === 0) return;
    const { width, source, name, states, init, model } = cell;
    table.source = source;
    const early = table.append(changed(cell, { name: `${name}_early`, model: undefined }));
    const delays = [{ rise: model.clockToOutput, fall: model.clockToOutput }];
    const parts = Array.from({ length: width }, (_, bit) => {
      const timing = { delays, isInertial: false, draw: 'instance', drift: 0 } as const;
      const own = init === undefined ? undefined : (init >> BigInt(bit)) & 1n;
      return table.append({ kind: 'delay', width: 1, source, input: table.slice(early, bit, 1), init: own, ...timing });
    });
    table.cells[net] = { kind: 'wire', width, source, name, states, input: table.concat(parts) };
  });
  return table.cells;
}

/** What is analog is written as its model. */
export const forSimulation = (netlist: Netlist): Netlist =>
  withCells(netlist, (module) => ({
    ...module,
    cells: withOutputDelays(module.cells),
    external: isAnalog(module) ? undefined : module.external,
    isKept: undefined,
  }));
