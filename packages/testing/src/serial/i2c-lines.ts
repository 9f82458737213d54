import type { InDomain, PinPort } from '@plesio/sim';

/** A line as two ports: the dut pulls it low through one, and hears it through the other. */
interface SplitLine {
  readonly in: InDomain & { set(level: boolean): void };
  readonly pullLow: { get(): boolean };
}

/** The pins of a master in the dut: a port of the type `I2cPins` or `SplitI2cPins`, or two such lines under these names. */
export interface I2cBus {
  readonly scl: PinPort<boolean> | SplitLine;
  readonly sda: PinPort<boolean> | SplitLine;
}

/** One device's hold on an open-drain line. */
export interface Tap {
  readonly port: InDomain;
  level(): boolean;
  pullLow(isPulling: boolean): void;
}

/** A testbench has one driver for each pin, which all its devices share. */
const pullers = new WeakMap<InDomain, Set<Tap>>();

export function tapOn(line: I2cBus['scl']): Tap {
  const port = 'pullLow' in line ? line.in : line;
  const pulling = pullers.get(port) ?? new Set<Tap>();
  pullers.set(port, pulling);

  const tap: Tap = {
    port,
    level() {
      if (!('pullLow' in line)) return line.get();
      const level = pulling.size === 0 && !line.pullLow.get();
      line.in.set(level);
      return level;
    },
    pullLow(isPulling) {
      if (isPulling === pulling.has(tap)) return;
      if (isPulling) pulling.add(tap);
      else pulling.delete(tap);
      if ('pullLow' in line) tap.level();
      else if (pulling.size > 0) line.drive(false);
      else line.release();
    },
  };
  return tap;
}
