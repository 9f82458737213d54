import { type Diagnostic, LIMITS, range, type SourceLocation } from '@plesio/hdl-core';
import {
  type Attributes,
  type BusDriver,
  type Declared,
  grouped,
  isIdentifier,
  NameSpace,
  type NetId,
  type NetlistModule,
  type ParameterValue,
  type Port,
  prune,
  toIdentifier,
} from '@plesio/hdl-core/internal';
import { addCheck } from './checks.js';
import { isStorage, storageOf, type Stored } from './flip-flops.js';
import { addMemory } from './memories.js';
import { isCombinational, translate } from './operators.js';
import { TriStates } from './tri-states.js';
import { Wiring } from './wiring.js';
import {
  bigOf,
  type Bit,
  type Bits,
  isNumber,
  isSet,
  type JsonCell,
  type JsonModule,
  type JsonNet,
  numberOf,
  pinOf,
  type Properties,
  textOf,
} from './yosys-json.js';

/** A module that has been read. */
export interface ReadModule {
  readonly index: number;
  readonly module: NetlistModule;
  /** Below the top, a tri-state port is an input, and two outputs for its driver. By its name, the index of the first. */
  readonly driverPorts: ReadonlyMap<string, number>;
}

export interface Context {
  readonly problems: Diagnostic[];
  readonly locate: (src: string | undefined) => SourceLocation | undefined;
  readonly childOf: (cell: JsonCell) => ReadModule | undefined;
}

/** Those that Yosys adds for itself. */
const OWN_ATTRIBUTES =
  /^(src|init|hdlname|unused_bits|nosync|force_downto|enum_.*|wiretype|mem2reg|nomem2reg|reg|single_bit_vector)$/;

export const valueOfProperty = (value: string): ParameterValue =>
  isNumber(value) ? (value.length <= 32 ? numberOf(value) : bigOf(value)) : textOf(value);

function attributesOf(properties: Properties): Attributes | undefined {
  const entries = Object.entries(properties).flatMap(([key, value = '']) => {
    const plain = valueOfProperty(value);
    return OWN_ATTRIBUTES.test(key) || !isIdentifier(key) || typeof plain === 'bigint' ? [] : [[key, plain] as const];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Turns one of Yosys's modules into one of the netlist. */
export class ModuleReader {
  private readonly wiring: Wiring;
  private readonly triStates: TriStates;
  private readonly names = new NameSpace();
  private readonly source: SourceLocation;
  /** The work that needs every bit to have a place. */
  private readonly later: (() => void)[] = [];
  private readonly inits = new Map<Bit, string>();
  private readonly signals = new Map<Bit, [name: string, net: JsonNet]>();
  /** For each stored bit, the variable that is assigned, of all the signals that carry it, and its place there. */
  private readonly variables = new Map<Bit, [[name: string, net: JsonNet], position: number]>();

  constructor(
    private readonly name: string,
    private readonly json: JsonModule,
    private readonly isTop: boolean,
    private readonly context: Context,
    fallback: SourceLocation,
  ) {
    this.source = context.locate(json.attributes.src) ?? fallback;
    this.wiring = new Wiring(json, context.problems);
    this.triStates = new TriStates(this.wiring);
    for (const portName of Object.keys(json.ports)) this.names.reserve(portName);
    for (const entry of Object.entries(json.netnames)) {
      const [, { bits, attributes, hide_name: hidden }] = entry;
      if (bits.length > LIMITS.width)
        this.wiring.report(
          'limit',
          `A signal of ${grouped(bits.length)} bits is beyond the limit of ${grouped(LIMITS.width)}.`,
          undefined,
          this.placeOf(attributes),
        );
      bits.forEach((bit, index) => {
        // The power-up value sits on the signal, not on the cell.
        if (attributes.init !== undefined && attributes.init.at(-1 - index) !== 'x')
          this.inits.set(bit, attributes.init.at(-1 - index) ?? '0');
        if (hidden === 0 && (!this.signals.has(bit) || attributesOf(attributes))) this.signals.set(bit, entry);
        if (hidden === 0 && isSet(attributes.reg)) this.variables.set(bit, [entry, index]);
      });
    }
  }

  read(): Omit<ReadModule, 'index'> {
    const { wiring, triStates, json } = this;
    const { table } = wiring;
    const inputs = this.addInputs();
    const checks: JsonCell[] = [];
    for (const [name, cell] of Object.entries(json.cells)) {
      table.source = this.placeOf(cell.attributes);
      if (cell.type === '$check' || cell.type === '$print') checks.push(cell);
      else this.addCell(name, cell);
    }
    const pins = this.addPins();
    triStates.reserveInnerNets();
    for (const work of this.later) work();
    triStates.connect();

    const asyncControls = new Set(
      Object.values(json.cells).flatMap((cell) => ['ARST', 'ALOAD'].flatMap((pin) => pinOf(cell, pin))),
    );
    const priorityOf = ({ parameters }: JsonCell): number => numberOf(parameters.PRIORITY) | 0;
    for (const cell of checks.sort((a, b) => priorityOf(b) - priorityOf(a))) {
      table.source = this.placeOf(cell.attributes);
      addCheck(wiring, cell, asyncControls);
    }

    // A register takes the name of its variable, and not of a port or wire that repeats it.
    this.nameSignals((net) => isSet(net.attributes.reg));
    const { ports, driverPorts } = this.finishPorts(inputs, pins);
    this.nameSignals((net) => !isSet(net.attributes.reg));
    this.nameTheRest();
    const module = prune(
      { name: this.name, source: this.source, ports, domains: [], cells: table.cells, claims: [] },
      (wire) => table.cells[wire].name === undefined,
    );
    const cells = module.cells.map((cell) =>
      cell.name === undefined && ['register', 'latch', 'memory'].includes(cell.kind)
        ? { ...cell, name: this.names.claim('held') }
        : cell,
    );
    return { module: { ...module, cells }, driverPorts };
  }

  private placeOf(attributes: Properties | undefined): SourceLocation {
    return this.context.locate(attributes?.src) ?? this.source;
  }

  private placeOfPort(name: string): SourceLocation {
    return this.placeOf((this.json.netnames[name] as JsonNet | undefined)?.attributes);
  }

  private claim(name: string): string {
    return this.names.claim(toIdentifier(name).replace(/(?<=.)_+$/, ''));
  }

  private defer(work: () => void): void {
    const { table } = this.wiring;
    const { source } = table;
    this.later.push(() => {
      table.source = source;
      work();
    });
  }

  private output(bits: Bits): NetId {
    const net = this.wiring.reserve(bits.length);
    this.wiring.drive(bits, net);
    return net;
  }

  private addInputs(): Map<string, NetId> {
    const inputs = new Map<string, NetId>();
    for (const [name, { direction, bits }] of Object.entries(this.json.ports)) {
      if (direction !== 'input' || bits.length === 0) continue;
      const { table } = this.wiring;
      table.source = this.placeOfPort(name);
      inputs.set(name, table.append({ kind: 'input', width: bits.length, source: table.source, name }));
      this.wiring.drive(bits, table.cells.length - 1);
    }
    return inputs;
  }

  private addCell(name: string, cell: JsonCell): void {
    const { wiring } = this;
    const child = this.context.childOf(cell);
    if (child) this.addInstance(name, cell, child);
    else if (this.triStates.cells.has(cell)) this.triStates.declare(cell);
    else if (isCombinational(cell)) {
      const net = this.output(pinOf(cell, 'Y'));
      this.defer(() => wiring.define(net, translate(wiring, cell)));
    } else if (isStorage(cell)) {
      const net = this.output(pinOf(cell, 'Q'));
      const floats = (): boolean =>
        pinOf(cell, 'D').some((bit) => bit === 'z' || (this.triStates.canFloat(bit) && !this.signals.has(bit)));
      this.defer(() => {
        if (floats())
          wiring.report(
            'unsupported',
            "A register cannot hold 'z'.",
            'Keep an enable in a register, and use assign for the pin.',
          );
        wiring.define(net, storageOf(wiring, cell, net, this.declarationOf(pinOf(cell, 'Q'))));
      });
    } else if (cell.type === '$mem_v2') {
      const width = numberOf(cell.parameters.WIDTH);
      const outputs = range(numberOf(cell.parameters.RD_PORTS)).map((port) =>
        this.output(pinOf(cell, 'RD_DATA').slice(port * width, (port + 1) * width)),
      );
      this.defer(() => {
        const memory = addMemory(wiring, cell, outputs, attributesOf(cell.attributes));
        wiring.table.cells[memory] = {
          ...wiring.table.cells[memory],
          name: this.claim(name),
          declared: { name, source: wiring.table.source },
        };
      });
    } else if (cell.type.startsWith('$')) wiring.report('unsupported', `${cell.type} is not supported.`);
    else wiring.report('unknown-module', `The module ${cell.type} is not defined.`, 'Add the file that defines it.');
  }

  private variableOf(bits: Bits): Declared | undefined {
    const found = bits.map((bit) => this.variables.get(bit));
    const [variable] = found[0] ?? [];
    if (!variable || found.some((each) => each?.[0] !== variable)) return undefined;
    const [name, { bits: all, offset = 0, upto, attributes }] = variable;
    const isVector = all.length > 1 || offset !== 0 || isSet(attributes.single_bit_vector);
    const indices = found.map((each) => offset + (upto === 1 ? all.length - 1 - (each?.[1] ?? 0) : (each?.[1] ?? 0)));
    return {
      name,
      indices: isVector ? indices : undefined,
      isPart: bits.length < all.length,
      source: this.placeOf(attributes),
    };
  }

  private declarationOf(bits: Bits): Stored {
    const known = bits.some((bit) => this.inits.has(bit));
    const init = known
      ? bigOf(
          bits
            .map((bit) => this.inits.get(bit) ?? '0')
            .reverse()
            .join(''),
        )
      : undefined;
    const attributes = attributesOf(this.signals.get(bits[0])?.[1].attributes ?? {});
    return { init, attributes, declared: this.variableOf(bits) };
  }

  private addInstance(given: string, cell: JsonCell, { index, module, driverPorts }: ReadModule): void {
    const { wiring } = this;
    const { table } = wiring;
    const { source } = table;
    const [name, instance] = [this.claim(given), wiring.reserve(0)];
    const unknown = Object.keys(cell.connections).find(
      (pin) => pinOf(cell, pin).length > 0 && !module.ports.some((port) => port.name === pin),
    );
    if (unknown !== undefined) wiring.report('bad-port', `${module.name} has no port ${unknown}.`);

    const outputs = module.ports.map(({ direction, net }, port) =>
      direction === 'output'
        ? table.append({ kind: 'output', width: module.cells[net].width, source, instance, port })
        : undefined,
    );
    module.ports.forEach(({ name: pin, direction }, port) => {
      const [driver, output] = [driverPorts.get(pin), outputs[port]];
      if (direction === 'inout')
        wiring.report('unsupported', `The inout port ${pin} of the black box ${module.name} is not supported.`);
      else if (driver !== undefined)
        this.triStates.attach(pinOf(cell, pin), { value: outputs[driver] ?? 0, enable: outputs[driver + 1] ?? 0 });
      else if (output !== undefined) wiring.drive(pinOf(cell, pin).slice(0, table.widthOf(output)), output);
    });
    this.defer(() => {
      const connections = module.ports.map(({ name: pin, direction, net }) =>
        direction === 'output' ? undefined : wiring.operand(pinOf(cell, pin), module.cells[net].width, false),
      );
      wiring.define(instance, {
        kind: 'instance',
        width: 0,
        source,
        name,
        declared: { name: given, source },
        module: index,
        connections,
      });
    });
    this.unnamedOutputs.push(
      ...outputs.flatMap((net, port) =>
        net === undefined ? [] : [[net, `${name}_${module.ports[port].name}`] as const],
      ),
    );
  }

  private readonly unnamedOutputs: (readonly [NetId, string])[] = [];

  /** An `inout`, or an output that can float. The module reads it from outside, except where ordinary logic drives it. */
  private addPins(): Map<string, { net: NetId; driver: () => BusDriver }> {
    const { wiring, triStates } = this;
    // An output that only repeats a pin is an ordinary one.
    const mirrored = new Set(
      Object.values(this.json.ports).flatMap(({ direction, bits }) => (direction === 'inout' ? bits : [])),
    );
    const pins = new Map<string, { net: NetId; driver: () => BusDriver }>();
    for (const [name, { direction, bits }] of Object.entries(this.json.ports)) {
      if (
        bits.length === 0 ||
        direction === 'input' ||
        (direction === 'output' && !bits.some((bit) => triStates.canFloat(bit) && !mirrored.has(bit)))
      )
        continue;
      wiring.table.source = this.placeOfPort(name);
      const net = wiring.reserve(bits.length);
      const own = new Set(bits.filter((bit) => typeof bit !== 'number' || wiring.isDriven(bit)));
      bits.forEach((bit, index) => {
        if (!own.has(bit) && !wiring.isDriven(bit)) wiring.drive([bit], net, index);
      });
      pins.set(name, { net, driver: () => triStates.driverOf(bits, (bit) => own.has(bit)) });
    }
    return pins;
  }

  private finishPorts(
    inputs: ReadonlyMap<string, NetId>,
    pins: ReturnType<ModuleReader['addPins']>,
  ): { ports: Port[]; driverPorts: Map<string, number> } {
    const { wiring, isTop } = this;
    const { table } = wiring;
    const driverPorts = new Map<string, number>();
    const ports: Port[] = [];
    for (const [name, { direction, bits, signed }] of Object.entries(this.json.ports)) {
      if (bits.length === 0) continue;
      const source = (table.source = this.placeOfPort(name));
      const [port, base] = [
        { name, role: 'data', signed: signed === 1, source } as const,
        { width: bits.length, source, name },
      ];
      const pin = pins.get(name);
      if (!pin) {
        ports.push({ ...port, direction, net: inputs.get(name) ?? this.nameWord(name, bits, source) });
        continue;
      }
      const driver = pin.driver();
      wiring.define(pin.net, isTop ? { ...base, kind: 'bus', drivers: [driver] } : { ...base, kind: 'input' });
      ports.push({ ...port, direction: isTop ? 'inout' : 'input', net: pin.net });
      if (isTop) continue;
      driverPorts.set(name, ports.length);
      ports.push({ ...port, name: this.claim(`${name}_out`), direction: 'output', net: driver.value });
      ports.push({ ...port, name: this.claim(`${name}_enable`), direction: 'output', net: driver.enable });
    }
    return { ports, driverPorts };
  }

  /** Gives the name to the cell that drives exactly these bits or, if that has one already, to a new wire. */
  private nameWord(name: string, bits: Bits, source: SourceLocation): NetId {
    const { wiring } = this;
    const { cells } = wiring.table;
    const whole = wiring.wholeNetOf(bits);
    if (whole === undefined || cells[whole].name !== undefined)
      return wiring.table.append({ kind: 'wire', width: bits.length, source, name, input: wiring.read(bits) });
    cells[whole] = { ...cells[whole], name };
    return whole;
  }

  private nameSignals(isWanted: (net: JsonNet) => boolean): void {
    const { json } = this;
    for (const [name, { hide_name: hidden, bits, attributes }] of Object.entries(json.netnames).filter(([, net]) =>
      isWanted(net),
    )) {
      // A function's variables are copied for each call, under names with a `$`.
      if (
        hidden === 1 ||
        bits.length === 0 ||
        Object.hasOwn(json.ports, name) ||
        name.includes('$func$') ||
        isSet(attributes.nosync)
      )
        continue;
      this.nameWord(this.claim(name), bits, this.placeOf(attributes));
    }
  }

  private nameTheRest(): void {
    const { wiring, json } = this;
    const { cells } = wiring.table;
    for (const [net, name] of this.unnamedOutputs)
      if (cells[net].name === undefined) cells[net] = { ...cells[net], name: this.claim(name) };
    for (const cell of Object.values(json.cells).filter(isStorage)) {
      const [net, signal] = [wiring.wholeNetOf(pinOf(cell, 'Q')), this.signals.get(pinOf(cell, 'Q')[0])];
      if (net === undefined || cells[net].name !== undefined || !signal) continue;
      cells[net] = { ...cells[net], name: this.claim(`${signal[0]}_${signal[1].bits.indexOf(pinOf(cell, 'Q')[0])}`) };
    }
  }
}
