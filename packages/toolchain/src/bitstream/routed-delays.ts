import type { OutputPath } from '@plesio/analysis/internal';
import { postOrder } from '@plesio/hdl-core/internal';

/** The longest ways from a pin to flip-flops of one clock, by the edge that those take. */
interface Tail {
  readonly clock?: number;
  readonly rising: number;
  readonly falling: number;
}

/** A way ends at a port, at a clock pin, in a loop, or on a second clock. */
const OPEN = 'open';
const NO_WAY: Tail = { rising: -Infinity, falling: -Infinity };

interface Pin {
  readonly cell: string;
  readonly arcs: [to: number, delay: number][];
  readonly checks: { readonly clock: number; readonly isRising: boolean; readonly setup: number }[];
  driver?: { readonly pin: number; readonly delay: number };
}

const PICOSECOND = 1e-12;
const CLOCK_PINS = /^[RW]?CLK$/;

const unescaped = (name: string): string => name.replace(/\\(.)/g, '$1');

/** The largest figure of triples such as `(540:540:540)`. */
const longestIn = (triples: string): number => Math.max(...(triples.match(/-?[\d.]+/g) ?? []).map(Number)) * PICOSECOND;

function joined(a: Tail | typeof OPEN, b: Tail | typeof OPEN, delay: number): Tail | typeof OPEN {
  if (a === OPEN || b === OPEN || (a.clock !== undefined && b.clock !== undefined && a.clock !== b.clock)) return OPEN;
  return {
    clock: a.clock ?? b.clock,
    rising: Math.max(a.rising, b.rising + delay),
    falling: Math.max(a.falling, b.falling + delay),
  };
}

/** The delays of a routed iCE40, from the SDF file that nextpnr writes: one statement on a line, in picoseconds. */
export class RoutedDelays {
  private readonly pins: Pin[] = [];
  private readonly indices = new Map<string, number>();
  /** By logic cell whose flip-flop is in use. */
  private readonly flipFlops = new Map<string, { clockToOutput: number; isRising: boolean }>();
  private readonly tails: (Tail | typeof OPEN | undefined)[] = [];

  constructor(sdf: string) {
    const clockPins = new Set<number>();
    const ports = new Set<string>();
    let [cell, type] = ['', ''];
    for (const line of sdf.split('\n')) {
      let match: RegExpExecArray | null;
      if ((match = /\(INTERCONNECT (\S+)\/(\w+) (\S+)\/(\w+) (.*)/.exec(line))) {
        const [from, to] = [this.pinAt(unescaped(match[1]), match[2]), this.pinAt(unescaped(match[3]), match[4])];
        const delay = longestIn(match[5]);
        this.pins[from].arcs.push([to, delay]);
        this.pins[to].driver = { pin: from, delay };
        if (CLOCK_PINS.test(match[4])) clockPins.add(to);
      } else if ((match = /\(CELLTYPE "(.*)"\)/.exec(line))) type = match[1];
      else if ((match = /\(INSTANCE (.*)\)/.exec(line))) {
        cell = unescaped(match[1]);
        if (type !== 'ICESTORM_LC' && type !== 'ICESTORM_RAM' && type !== 'SB_GB') ports.add(cell);
      } else if ((match = /\(IOPATH (\w+) (\w+) (.*)/.exec(line))) {
        const [from, to, delay] = [this.pinAt(cell, match[1]), this.pinAt(cell, match[2]), longestIn(match[3])];
        if (match[1] === 'CLK' && match[2] === 'O') this.flipFlops.set(cell, { clockToOutput: delay, isRising: true });
        else if (!CLOCK_PINS.test(match[1])) this.pins[from].arcs.push([to, delay]);
      } else if ((match = /\(SETUPHOLD \(\w+ (\w+)\) \((pos|neg)edge (\w+)\) (\S+)/.exec(line))) {
        const [data, clock, isRising] = [this.pinAt(cell, match[1]), this.pinAt(cell, match[3]), match[2] === 'pos'];
        this.pins[data].checks.push({ clock, isRising, setup: longestIn(match[4]) });
        const flipFlop = this.flipFlops.get(cell);
        if (flipFlop) flipFlop.isRising = isRising;
      }
    }

    const { pins } = this;
    for (const index of postOrder(pins.length, pins.keys(), (pin) => pins[pin].arcs.map(([to]) => to))) {
      const { cell: owner, arcs, checks } = pins[index];
      let tail: Tail | typeof OPEN = clockPins.has(index) || (ports.has(owner) && checks.length === 0) ? OPEN : NO_WAY;
      for (const { clock, isRising, setup } of checks) {
        const { driver } = pins[clock];
        const own = { ...NO_WAY, clock: driver?.pin ?? clock, [isRising ? 'rising' : 'falling']: setup };
        tail = joined(tail, own, -(driver?.delay ?? 0));
      }
      for (const [to, delay] of arcs) tail = joined(tail, this.tails[to] ?? OPEN, delay);
      this.tails[index] = tail;
    }
  }

  /** From the clock's edge at a logic cell, with set-up times and skew. Nothing if it holds no flip-flop. */
  pathsFrom(cell: string): OutputPath[] | undefined {
    const flipFlop = this.flipFlops.get(cell);
    if (!flipFlop) return undefined;
    const { driver } = this.pins[this.pinAt(cell, 'CLK')];
    const tail = this.tails[this.pinAt(cell, 'O')] ?? OPEN;
    if (tail === OPEN || !driver || tail.clock !== driver.pin) return [];
    return [tail.rising, tail.falling].flatMap((delay, index) => {
      const periods = flipFlop.isRising === (index === 0) ? 1 : 0.5;
      return delay === -Infinity ? [] : [{ periods, delay: driver.delay + flipFlop.clockToOutput + delay, setup: 0 }];
    });
  }

  private pinAt(cell: string, port: string): number {
    const key = `${cell}/${port}`;
    const index = this.indices.get(key) ?? this.pins.push({ cell, arcs: [], checks: [] }) - 1;
    this.indices.set(key, index);
    return index;
  }
}
