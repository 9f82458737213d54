import type { NetlistModule } from '@plesio/hdl-core/internal';
import type { PortBits } from './pins.js';

/** A net's number, or a constant. */
type Bit = number | string;

interface Word {
  readonly bits: readonly Bit[];
  readonly offset?: number;
  readonly upto?: number;
}

interface MappedCell {
  readonly type: string;
  readonly connections: Readonly<Record<string, readonly Bit[] | undefined>>;
}

interface MappedModule {
  readonly attributes: { readonly top?: string };
  readonly ports: Readonly<Record<string, Word>>;
  readonly netnames: Readonly<Record<string, Word>>;
  readonly cells: Readonly<Record<string, MappedCell>>;
}

const CLOCK_INPUTS = ['C', 'RCLK', 'RCLKN', 'WCLK', 'WCLKN', 'CLK', 'CLOCK'];

const namesOf = (name: string, { bits, offset = 0, upto }: Word): string[] =>
  bits.length === 1 && offset === 0
    ? [name]
    : bits.map((_, index) => `${name}[${offset + (upto ? bits.length - 1 - index : index)}]`);

/** Yosys's netlist for an iCE40, with its bits named as nextpnr names them. */
export class MappedDesign {
  private readonly top: MappedModule;
  private readonly bits = new Map<string, Bit>();
  private readonly names = new Map<Bit, string>();
  /** The flip-flops and look-up tables, by their outputs. */
  private readonly drivers = new Map<Bit | undefined, string>();
  /** The flip-flops, by their inputs. */
  private readonly takers = new Map<Bit | undefined, string>();

  constructor(json: string) {
    const modules = Object.values((JSON.parse(json) as { modules: Record<string, MappedModule> }).modules);
    this.top = modules.find(({ attributes }) => attributes.top !== undefined) ?? modules[modules.length - 1];
    for (const [name, { type, connections }] of Object.entries(this.top.cells)) {
      if (type === 'SB_LUT4') this.drivers.set(connections.O?.[0], name);
      if (!type.startsWith('SB_DFF')) continue;
      this.drivers.set(connections.Q?.[0], name);
      this.takers.set(connections.D?.[0], name);
    }
    // A port's name wins, and then the shortest.
    const inner = Object.entries(this.top.netnames).sort(([a], [b]) => b.length - a.length);
    for (const [name, word] of [...inner, ...Object.entries(this.top.ports)]) {
      namesOf(name, word).forEach((each, index) => {
        this.bits.set(each, word.bits[index]);
        this.names.set(word.bits[index], each);
      });
    }
  }

  portsOf({ ports, source }: NetlistModule): PortBits[] {
    return Object.entries(this.top.ports).map(([name, word]) => {
      const port = ports.find((each) => each.name === name);
      return { name, bits: namesOf(name, word), isReset: port?.role === 'reset', source: port?.source ?? source };
    });
  }

  /** The one name for all that mean the same net. */
  canonical(name: string): string | undefined {
    return this.names.get(this.bits.get(name) ?? '');
  }

  /** The flip-flop that drives a wire. */
  flipFlopAt(wire: string, index: number): string | undefined {
    const cell = this.drivers.get(this.bits.get(`${wire}[${index}]`) ?? this.bits.get(wire) ?? '');
    return cell !== undefined && this.top.cells[cell].connections.Q ? cell : undefined;
  }

  /** One that takes another's output as it is. */
  flipFlopBehind(flipFlop: string): string | undefined {
    return this.takers.get(this.top.cells[flipFlop].connections.Q?.[0]);
  }

  /** What nextpnr may call the logic cell of a flip-flop: it is alone there, or behind its look-up table. */
  logicCellsOf(flipFlop: string): string[] {
    const table = this.drivers.get(this.top.cells[flipFlop].connections.D?.[0]);
    return [`${flipFlop}_DFFLC`, ...(table === undefined ? [] : [`${table}_LC`])];
  }

  /** Each net that clocks something, with its frequency if that is known. Logic passes on that of its fastest input. */
  clocks(known: ReadonlyMap<string, number>): Map<string, number | undefined> {
    const cells = Object.values(this.top.cells);
    const megahertz = new Map([...known].map(([name, value]) => [this.bits.get(name), value]));
    const inputs = new Map<Bit | undefined, readonly Bit[]>();
    for (const { type, connections } of cells) {
      const { O, I0, I1, I2, I3, GLOBAL_BUFFER_OUTPUT, USER_SIGNAL_TO_GLOBAL_BUFFER } = connections;
      if (type === 'SB_LUT4')
        inputs.set(
          O?.[0],
          [I0, I1, I2, I3].flatMap((input) => input ?? []),
        );
      else if (type === 'SB_GB') inputs.set(GLOBAL_BUFFER_OUTPUT?.[0], USER_SIGNAL_TO_GLOBAL_BUFFER ?? []);
    }
    const frequencyOf = (clock: Bit): number | undefined => {
      const cone = new Set([clock]);
      for (const bit of cone) if (!megahertz.has(bit)) for (const input of inputs.get(bit) ?? []) cone.add(input);
      const found = [...cone].flatMap((bit) => megahertz.get(bit) ?? []);
      return found.length > 0 ? Math.max(...found) : undefined;
    };
    const nets = new Set(cells.flatMap(({ connections }) => CLOCK_INPUTS.flatMap((input) => connections[input] ?? [])));
    return new Map(
      [...nets].flatMap((net) =>
        typeof net === 'number' ? [[this.names.get(net) ?? '', frequencyOf(net)] as const] : [],
      ),
    );
  }
}
