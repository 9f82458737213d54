import { type Bit, type Bits, type JsonDesign, type JsonModule, pinOf } from './yosys-json.js';

// Yosys merges the two sides of an assignment. After `assign pin = 1'bz`, what reads the pin would read that constant and
// never the outside. So a cell stands in for each assignment to an inout until Yosys is done.

const STAND_IN = '__plesio_pin_driver';

export const SEPARATE_PIN_DRIVERS = `insbuf -buf ${STAND_IN} A Y i:* o:* %i`;

const mapValues = <T>(record: Readonly<Record<string, T>>, map: (value: T) => T): Record<string, T> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));

function rejoin(module: JsonModule): JsonModule {
  const standIns = Object.values(module.cells).filter(({ type }) => type === STAND_IN);
  if (standIns.length === 0) return module;

  const merged = new Map<Bit, Bit>();
  const find = (bit: Bit): Bit => {
    let root = bit;
    for (let next = merged.get(root); next !== undefined; next = merged.get(root)) root = next;
    return root;
  };
  for (const cell of standIns) {
    const [driver, pin] = [find(pinOf(cell, 'A')[0]), find(pinOf(cell, 'Y')[0])];
    if (driver === 'z' || driver === pin) continue;
    if (typeof pin === 'number') merged.set(pin, driver);
    else if (typeof driver === 'number') merged.set(driver, pin);
  }

  const withMerged = <T extends { readonly bits: Bits }>(signal: T): T => ({ ...signal, bits: signal.bits.map(find) });
  const cells = Object.fromEntries(Object.entries(module.cells).filter(([, { type }]) => type !== STAND_IN));
  return {
    ...module,
    ports: mapValues(module.ports, withMerged),
    netnames: mapValues(module.netnames, withMerged),
    cells: mapValues(cells, (cell) => ({
      ...cell,
      connections: mapValues(cell.connections, (bits) => bits?.map(find)),
    })),
  };
}

/** Makes the assignments that drive something, and drops those of `z`. */
export const rejoinPinDrivers = (design: JsonDesign): JsonDesign => ({ modules: mapValues(design.modules, rejoin) });
