import { range } from '@plesio/hdl-core';
import type { Attributes, Cell, Declared, NetId, RegisterCell } from '@plesio/hdl-core/internal';
import type { Wiring } from './wiring.js';
import { bigOf, isSet, type JsonCell, pinOf } from './yosys-json.js';

const CLOCKED = /^\$(dffe?|adffe?|sdffc?e?|aldffe?|dffsre?)$/;
const LATCHES = /^\$(a?dlatch|dlatchsr|sr)$/;

export const isStorage = ({ type }: JsonCell): boolean => CLOCKED.test(type) || LATCHES.test(type);

/** What the signal on a storage cell's output says of it. */
export interface Stored {
  readonly init?: bigint;
  readonly attributes?: Attributes;
  readonly declared?: Declared;
}

/** Every kind of flip-flop and latch, by the pins that it has. Returns the cell behind `self`, its output. */
export function storageOf(wiring: Wiring, cell: JsonCell, self: NetId, stored: Stored): Cell | NetId {
  const { table } = wiring;
  const { parameters, type } = cell;
  const width = table.widthOf(self);
  const base = { width, source: table.source, init: stored.init, declared: stored.declared };
  const has = (pin: string): boolean => cell.connections[pin] !== undefined;
  const isLow = (pin: string): boolean => !isSet(parameters[`${pin}_POLARITY`]);
  const value = (pin: string): NetId => wiring.read(pinOf(cell, pin));
  const active = (pin: string): NetId => (isLow(pin) ? table.not(value(pin)) : value(pin));

  let data = has('D') ? value('D') : self;
  if (LATCHES.test(type)) {
    const enable = has('EN') ? active('EN') : table.zeros(1);
    if (has('ARST')) {
      const forced = table.mux(active('ARST'), table.constant(width, bigOf(parameters.ARST_VALUE)), data);
      return { ...base, kind: 'latch', enable: table.or(enable, active('ARST')), data: forced };
    }
    if (!has('SET')) return { ...base, kind: 'latch', enable, data };
    return eachBit(wiring, [active('SET'), active('CLR'), data], stored, ([set, clear, bit], own) => {
      const forced = table.and(table.not(clear), table.or(set, bit));
      return table.append({
        ...base,
        ...own,
        kind: 'latch',
        enable: table.or(enable, table.or(set, clear)),
        data: forced,
      });
    });
  }

  const resetBy = (pin: 'ARST' | 'SRST'): RegisterCell['reset'] => ({
    signal: value(pin),
    async: pin === 'ARST',
    activeLow: isLow(pin),
    value: bigOf(parameters[`${pin}_VALUE`]),
  });
  if (type === '$sdffce') data = table.mux(active('SRST'), table.constant(width, bigOf(parameters.SRST_VALUE)), data);
  const next = has('EN') ? table.mux(active('EN'), data, self) : data;
  const register: RegisterCell = {
    ...base,
    kind: 'register',
    clock: value('CLK'),
    edge: isLow('CLK') ? 'falling' : 'rising',
    next,
    attributes: stored.attributes,
  };
  if (has('ARST')) return { ...register, reset: resetBy('ARST') };
  if (has('SRST') && type !== '$sdffce') return { ...register, reset: resetBy('SRST') };
  if (has('SET')) return withSetAndClear(wiring, register, active('SET'), active('CLR'));
  if (!has('ALOAD')) return register;
  const loads = table.concat(range(width).map(() => active('ALOAD')));
  return withSetAndClear(wiring, register, table.and(loads, value('AD')), table.and(loads, table.not(value('AD'))));
}

function eachBit(
  { table }: Wiring,
  words: readonly NetId[],
  { init, declared }: Stored,
  make: (bits: NetId[], own: Stored & { readonly width: 1 }) => NetId,
): NetId {
  const bitAt = (bit: number): NetId =>
    make(
      words.map((word) => table.slice(word, bit, 1)),
      {
        width: 1,
        init: init === undefined ? init : (init >> BigInt(bit)) & 1n,
        declared: declared && { ...declared, indices: declared.indices?.slice(bit, bit + 1), isPart: true },
      },
    );
  return table.concat(range(table.widthOf(words[0])).map(bitAt));
}

/** For each bit, a register that can be set, one that can be cleared, and a latch that says which was forced last. */
function withSetAndClear(wiring: Wiring, register: RegisterCell, sets: NetId, clears: NetId): NetId {
  const { table } = wiring;
  return eachBit(
    wiring,
    [table.and(sets, table.not(clears)), clears, register.next],
    register,
    ([set, clear, next], own) => {
      const forcedBy = (signal: NetId, value: bigint): NetId =>
        table.append({ ...register, ...own, next, reset: { signal, async: true, activeLow: false, value } });
      const wasSet = table.append({
        kind: 'latch',
        width: 1,
        source: table.source,
        enable: table.or(set, clear),
        data: set,
        init: 0n,
      });
      return table.mux(wasSet, forcedBy(set, 1n), forcedBy(clear, 0n));
    },
  );
}
