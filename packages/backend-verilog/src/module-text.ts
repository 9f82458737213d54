import { range } from '@plesio/hdl-core';
import type { BusCell, CaseCell, Cell, InstanceCell, NetId, NetlistModule, Port } from '@plesio/hdl-core/internal';
import { Expressions } from './expressions.js';
import type { Intentions } from './intentions.js';
import { CPP_WORDS } from './keywords.js';
import { isLookup, type Legal, legalize } from './legalize.js';
import { findMonitors } from './monitors.js';
import { Nets } from './nets.js';
import { joined, type Paragraph, paragraphOf, textOf } from './paragraphs.js';
import { byEdge, Processes } from './processes.js';
import { allowing, attributesOf, escaped, indent, parameterValue, rangeOf } from './syntax.js';
import { TimedCells, TIMESCALE } from './timed-cells.js';

export interface Surroundings {
  readonly modules: readonly NetlistModule[];
  /** The Verilog name of each module. */
  readonly names: readonly string[];
  readonly intentions: Intentions;
  readonly isTimed: boolean;
}

export const HEADER = '// Written by Plesio. Change the TypeScript source, not this file.';

const KEPT_MODULE = '(* keep_hierarchy = "yes", dont_touch = "true" *)';
const KEPT_INSTANCE = '(* keep, keep_hierarchy = "yes", dont_touch = "true" *)';

/** The port list, with its columns aligned. */
export function portLines(
  ports: readonly Port[],
  cells: readonly Cell[],
  tailOf: (port: Port) => string = () => '',
): string[] {
  const rangeWidth = ports.reduce((most, { net }) => Math.max(most, rangeOf(cells[net].width).length), 0);
  return ports.map((port, index) => {
    const cell = cells[port.net];
    const isState = cell.name === port.name && (cell.kind === 'register' || cell.kind === 'latch');
    const attributes = isState && cell.kind === 'register' ? attributesOf(cell.attributes) : '';
    const declaration = `${port.direction.padEnd(6)} ${isState ? 'reg ' : 'wire'} ${rangeOf(cell.width).padEnd(rangeWidth)}${escaped(port.name)}`;
    return `${attributes}${declaration}${isState ? tailOf(port) : ''}${index < ports.length - 1 ? ',' : ''}`;
  });
}

/** Writes one module. */
export class ModuleText {
  private readonly module: NetlistModule;
  private readonly legal: Legal;
  readonly nets: Nets;
  private readonly expressions: Expressions;
  private readonly processes: Processes;
  private readonly timed: TimedCells;
  /** By instance, and then by port. */
  private readonly outputs = new Map<NetId, Map<number, NetId>>();

  constructor(
    private readonly index: number,
    private readonly surroundings: Surroundings,
  ) {
    this.module = surroundings.modules[index];
    this.legal = legalize(this.module, (net) => surroundings.intentions.isTangled(index, net));
    this.nets = new Nets(
      this.legal.cells,
      this.module,
      surroundings.intentions.outerNames(index).add(surroundings.names[index]),
    );
    this.expressions = new Expressions(this.nets);
    this.processes = new Processes(this.nets, this.expressions, (net) => this.legal.origins.has(net));
    this.timed = new TimedCells(this.nets, this.expressions);
    this.legal.cells.forEach((cell, net) => {
      if (cell.kind === 'output')
        this.outputs.set(
          cell.instance,
          (this.outputs.get(cell.instance) ?? new Map<number, NetId>()).set(cell.port, net),
        );
    });
  }

  write(): string {
    const { module, nets, expressions } = this;
    const { cells } = nets;
    const portNets = new Set(module.ports.filter(({ name, net }) => cells[net].name === name).map((port) => port.net));
    const named = [...cells.keys()].filter((net) => cells[net].name !== undefined);

    const items = new Array<Paragraph | undefined>(cells.length);
    const writeItems = (net: NetId): void => void (items[net] = paragraphOf(this.itemsOf(net)));
    named.forEach(writeItems);
    const aliases = module.ports
      .filter(({ name, net }) => cells[net].name !== name)
      .map(({ name, net }) => [assignment(escaped(name), expressions.of(net))]);
    const checks = this.processes.checks(cells.filter((cell) => cell.kind === 'check'));
    for (const net of nets.temporaries) writeItems(net);

    const placeOf = (net: NetId): number =>
      (portNets.has(net) && module.cells[net].kind === 'wire' ? cells.length : 0) +
      (this.legal.origins.get(net) ?? net);
    const order = named.concat(nets.temporaries).sort((a, b) => placeOf(a) - placeOf(b) || b - a);
    const isMonitor = findMonitors(cells, module);
    const [hardware, monitors] = [false, true].map((wanted) => order.filter((net) => isMonitor(net) === wanted));
    const declarationsOf = (part: readonly NetId[]): string =>
      textOf(part.filter((net) => !portNets.has(net)).flatMap((net) => this.declarationOf(net)));
    const [declarations, watchers] = [declarationsOf(hardware), declarationsOf(monitors)];
    const header = this.header();
    const logic = joined([...hardware.map((net) => items[net]), paragraphOf(aliases)])?.text ?? '';
    const watching = [watchers, joined(monitors.map((net) => items[net]))?.text ?? '', textOf(checks)]
      .filter(Boolean)
      .join('\n\n');
    const simulated = watching && [textOf(['`ifndef SYNTHESIS']), watching, textOf(['`endif'])].join('\n');
    const body = [textOf(nets.stateDeclarations()), declarations, logic, simulated].filter(Boolean);
    // Some tools take a module without a body for a black box.
    if (logic === '') body.push(textOf([`wire ${nets.claim('unused')} = 1'b0;`]));
    const lead = [...(this.surroundings.isTimed ? [TIMESCALE] : []), ...(module.isKept ? [KEPT_MODULE] : [])];
    return [HEADER, ...lead, ...header, body.join('\n\n'), 'endmodule', ''].join('\n');
  }

  private header(): string[] {
    const { module, nets, index } = this;
    const { names, modules, intentions } = this.surroundings;
    const name = escaped(names[index]);
    if (module.ports.length === 0) return [`module ${name};`];
    const lines = portLines(module.ports, nets.cells, ({ net }) => this.initialiserOf(net)).flatMap(
      (line, position) => {
        const port = module.ports[position];
        const warnings = [
          ...this.warningsOn(port.net),
          ...(index === modules.length - 1 && CPP_WORDS.has(port.name) ? ['SYMRSVDWORD'] : []),
          ...(port.name === names[index] || intentions.outerNames(index).has(port.name) ? ['VARHIDDEN'] : []),
        ];
        return allowing(warnings, [line]);
      },
    );
    return [`module ${name} (`, ...indent(lines), ');'];
  }

  private warningsOn(net: NetId): string[] {
    return this.surroundings.intentions.feedsItself(this.index, this.legal.origins.get(net) ?? net)
      ? ['UNOPTFLAT']
      : [];
  }

  private initialiserOf(net: NetId): string {
    const cell = this.nets.cells[net];
    const init = cell.kind === 'mutex' ? 0n : 'init' in cell && cell.kind !== 'memory' ? cell.init : undefined;
    return init === undefined ? '' : ` = ${this.expressions.constantFor(net, init)}`;
  }

  private declarationOf(net: NetId): string[] {
    const cell = this.nets.cells[net];
    const subject = rangeOf(cell.width) + this.nets.nameOf(net);
    switch (cell.kind) {
      case 'instance':
        return [];
      case 'memory': {
        const warnings = byEdge(cell.writes, (port) => port).length > 1 ? ['MULTIDRIVEN'] : [];
        return allowing(warnings, [`${attributesOf(cell.attributes)}reg  ${subject} [0:${cell.depth - 1}];`]);
      }
      case 'register':
        return [`${attributesOf(cell.attributes)}reg  ${subject}${this.initialiserOf(net)};`];
      case 'delay':
      case 'mutex':
        return [
          cell.kind === 'delay' && this.timed.isPlain(cell)
            ? `wire ${subject};`
            : `reg  ${subject}${this.initialiserOf(net)};`,
        ];
      case 'latch':
        return allowing(this.warningsOn(net), [`reg  ${subject}${this.initialiserOf(net)};`]);
      default:
        return allowing(this.warningsOn(net), [`wire ${subject};`]);
    }
  }

  /** The module items that drive a net. */
  private itemsOf(net: NetId): string[][] {
    const { nets, processes } = this;
    const cell = nets.cells[net];
    switch (cell.kind) {
      case 'input':
      case 'output':
        return [];
      case 'register': {
        const mixed = this.surroundings.intentions.resetIsAlsoData(this.index, net);
        return [allowing(mixed ? ['SYNCASYNCNET'] : [], processes.register(net, cell))];
      }
      case 'latch':
        return [processes.latch(net, cell)];
      case 'delay':
        return [this.timed.delay(net, cell)];
      case 'mutex':
        return [this.timed.mutex(net, cell)];
      case 'memory':
        return processes.memory(net, cell);
      case 'instance':
        return [this.instance(net, cell)];
      case 'bus':
        return this.bus(net, cell);
      default:
        if (cell.kind === 'case' && isLookup(cell, nets.cells)) return [this.lookup(net, cell)];
        return [[assignment(nets.nameOf(net), this.expressions.definitionOf(net))]];
    }
  }

  private lookup(net: NetId, { selector, arms, fallback, width }: CaseCell): string[] {
    const { nets, expressions } = this;
    const name = nets.nameOf(net);
    const array = nets.claim(`${name}_choices`);
    const values = new Map(
      arms.flatMap(({ matches, value }) => matches.map((match) => [Number(match), value] as const)),
    );
    const count = 2 ** nets.cells[selector].width;
    const rest =
      values.size < count - 1 && nets.cells[fallback].kind !== 'const'
        ? nets.nameOf(fallback)
        : expressions.of(fallback);
    const entries = range(count).map((index) => {
      const value = values.get(index);
      return assignment(`${array}[${index}]`, value === undefined ? rest : expressions.of(value));
    });
    const declaration = allowing(this.warningsOn(net), [`wire ${rangeOf(width)}${array} [0:${count - 1}];`]);
    return [...declaration, ...entries, assignment(name, `${array}[${expressions.of(selector)}]`)];
  }

  private bus(net: NetId, { drivers, pull, width }: BusCell): string[][] {
    const { nets, expressions } = this;
    const name = nets.nameOf(net);
    const items = drivers.map(({ enable, value }) => {
      if (nets.cells[enable].width === 1) {
        return [
          assignment(name, `${expressions.operand(enable, '?')} ? ${expressions.operand(value, ':')} : ${width}'bz`),
        ];
      }
      return range(width).map((bit) =>
        assignment(`${name}[${bit}]`, `${nets.nameOf(enable)}[${bit}] ? ${nets.nameOf(value)}[${bit}] : 1'bz`),
      );
    });
    if (pull === undefined) return items;
    const resistors = range(width).map((bit) => `pull${pull} (${width > 1 ? `${name}[${bit}]` : name});`);
    return [
      ...items,
      ['// The resistor is on the board, or set in the constraints.', '`ifndef SYNTHESIS', ...resistors, '`endif'],
    ];
  }

  private instance(net: NetId, { module, connections, isKept: isReplica }: InstanceCell): string[] {
    const { nets, expressions } = this;
    const { ports, external, isKept } = this.surroundings.modules[module];
    const list = (items: readonly string[]): string[] =>
      indent(items.map((item, index) => (index < items.length - 1 ? `${item},` : item)));
    const parameters = Object.entries(external?.parameters ?? {}).map(
      ([key, value]) => `.${escaped(key)}(${parameterValue(value)})`,
    );
    const pins = ports.map(({ name }, port) => {
      const connected = connections[port] ?? this.outputs.get(net)?.get(port);
      return `.${escaped(name)}(${connected === undefined ? '' : expressions.of(connected)})`;
    });
    const mark = isReplica ? `${KEPT_INSTANCE} ` : isKept ? '(* keep *) ' : '';
    const [type, name] = [mark + escaped(this.surroundings.names[module]), nets.nameOf(net)];
    const head = parameters.length === 0 ? [`${type} ${name} (`] : [`${type} #(`, ...list(parameters), `) ${name} (`];
    return [...head, ...list(pins), ');'];
  }
}

const assignment = (target: string, value: string): string =>
  `assign ${target} =${value.startsWith('\n') ? '' : ' '}${value};`;
