import { DesignError, type Diagnostic, type Netlist } from '@plesio/hdl-core';
import {
  type Cell,
  isIdentifier,
  type NetlistModule,
  postOrder,
  toIdentifier,
  UsageError,
  type VerilogOrigin,
} from '@plesio/hdl-core/internal';
import { PASSES, runFrontEnd } from './front-end.js';
import { type Context, ModuleReader, type ReadModule, valueOfProperty } from './module-reader.js';
import { findTops, WRAPPER } from './staging.js';
import { isSet, type JsonCell, type JsonModule, textOf } from './yosys-json.js';

/** A module with parameters is called `$paramod…` in Yosys. */
function nameOf(key: string, { attributes }: JsonModule): string {
  const name = textOf(attributes.hdlname ?? key);
  return isIdentifier(name) ? name : toIdentifier(name);
}

function blackBoxOf(
  name: string,
  json: JsonModule,
  { parameters }: JsonCell,
  source: NetlistModule['source'],
): NetlistModule {
  const entries = Object.entries(json.ports);
  const given = { ...json.parameter_default_values, ...parameters };
  return {
    name,
    source,
    ports: entries.map(([port, { direction }], net) => ({ name: port, direction, role: 'data', net, source })),
    cells: entries.map(([port, { bits }]): Cell => ({ kind: 'input', width: bits.length, source, name: port })),
    domains: [],
    claims: [],
    external: {
      parameters: Object.fromEntries(Object.entries(given).map(([key, value = '']) => [key, valueOfProperty(value)])),
      hasModel: false,
    },
  };
}

/** Some Verilog as a netlist. Its top has no domains yet. */
export async function readNetlist(origin: VerilogOrigin, passes = PASSES): Promise<Netlist> {
  const { design, warnings, locate } = await runFrontEnd(origin, { passes });
  const keys = Object.keys(design.modules);
  const position = new Map(keys.map((key, index) => [key, index]));
  const topKey = Object.values(design.modules[WRAPPER].cells).at(0)?.type ?? '';
  const top = position.get(topKey);
  if (top === undefined) {
    const tops = findTops(origin.files);
    throw new UsageError(
      `There is no module ${origin.top}.${tops.length > 0 ? ` The top may be ${tops.join(' or ')}.` : ''}`,
    );
  }

  const fallback = { file: origin.files[0], line: 0, column: 0 };
  const isBlackBox = (key: string): boolean => isSet(design.modules[key].attributes.blackbox);
  const modules: NetlistModule[] = [];
  const problems: Diagnostic[] = [];
  const read = new Map<string, ReadModule>();
  const childOf = (cell: JsonCell): ReadModule | undefined => {
    if (!position.has(cell.type) || !isBlackBox(cell.type)) return read.get(cell.type);
    const json = design.modules[cell.type];
    const module = blackBoxOf(nameOf(cell.type, json), json, cell, locate(json.attributes.src) ?? fallback);
    return { index: modules.push(module) - 1, module, driverPorts: new Map() };
  };
  const context: Context = { problems, locate, childOf };

  const childrenOf = (index: number): number[] =>
    Object.values(design.modules[keys[index]].cells).flatMap((cell) => position.get(cell.type) ?? []);
  for (const key of postOrder(keys.length, [top], childrenOf).map((index) => keys[index])) {
    if (key !== topKey && isBlackBox(key)) continue;
    const json = design.modules[key];
    const { module, driverPorts } = new ModuleReader(nameOf(key, json), json, key === topKey, context, fallback).read();
    read.set(key, { index: modules.push(key === topKey ? { ...module, origin } : module) - 1, module, driverPorts });
  }
  if (problems.length > 0)
    throw new DesignError([...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()]);
  return { modules, warnings };
}
