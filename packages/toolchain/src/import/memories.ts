import { LIMITS, range } from '@plesio/hdl-core';
import {
  type Attributes,
  type Clocked,
  grouped,
  type MemoryCell,
  type NetId,
  type RegisterCell,
  type WritePort,
} from '@plesio/hdl-core/internal';
import type { Wiring } from './wiring.js';
import { bigOf, type Bits, flagAt, type JsonCell, numberOf, pinOf } from './yosys-json.js';

/** The address and data of a write that is not enabled are `x`. Leaving those choices out keeps the ports simple. */
function whenEnabled(wiring: Wiring, given: Bits): Bits {
  for (let bits = given; ;) {
    const cell = wiring.producers.get(bits[0]);
    const output = cell ? pinOf(cell, 'Y') : [];
    if (
      !cell?.type.endsWith('mux') ||
      !('full_case' in cell.attributes) ||
      output.some((bit, index) => bit !== bits.at(index))
    )
      return bits;
    const arms = [
      pinOf(cell, 'A'),
      ...range(pinOf(cell, 'S').length).map((index) =>
        pinOf(cell, 'B').slice(index * output.length, (index + 1) * output.length),
      ),
    ];
    const defined = arms.filter((arm) => arm.some((bit) => bit !== 'x'));
    if (defined.length !== 1) return bits;
    bits = [...defined[0], ...bits.slice(output.length)];
  }
}

function contentsOf(init: string, width: number): bigint[] | undefined {
  if (!/[01]/.test(init)) return undefined;
  const used = Math.ceil((init.length - init.search(/[01]/)) / width);
  return range(used).map((index) =>
    bigOf(init.slice(Math.max(0, init.length - (index + 1) * width), init.length - index * width)),
  );
}

/** A `$mem_v2` with all its ports. `outputs` are the reserved nets of the read ports. */
export function addMemory(
  wiring: Wiring,
  cell: JsonCell,
  outputs: readonly NetId[],
  attributes: Attributes | undefined,
): NetId {
  const { table } = wiring;
  const { parameters } = cell;
  const { source } = table;
  const [width, depth, addressBits] = [parameters.WIDTH, parameters.SIZE, parameters.ABITS].map(numberOf);
  const offset = BigInt.asIntN(32, bigOf(parameters.OFFSET));
  if (depth > LIMITS.memoryWords || depth * width > LIMITS.memoryBits)
    wiring.report('limit', `A memory of ${grouped(depth)} words of ${width} bits is beyond the limit.`);

  const part = (pin: string, port: number, size = 1): Bits => pinOf(cell, pin).slice(port * size, (port + 1) * size);
  const timingOf = (side: string, port: number): Clocked => ({
    clock: wiring.read(part(`${side}_CLK`, port)),
    edge: flagAt(parameters[`${side}_CLK_POLARITY`], port) ? 'rising' : 'falling',
  });
  const addressOf = (bits: Bits): NetId => {
    if (offset === 0n) return wiring.read(bits.slice(0, Math.max(1, bits.findLastIndex((bit) => bit !== '0') + 1)));
    const size = offset < 0n ? bits.length : 33;
    return table.binary('sub', wiring.operand(bits, size, false), table.constant(size, BigInt.asUintN(size, offset)));
  };

  const writes = range(numberOf(parameters.WR_PORTS)).map((port): WritePort[] => {
    if (!flagAt(parameters.WR_CLK_ENABLE, port))
      wiring.report('unsupported', 'A memory that is written without a clock is not supported.');
    const address = addressOf(whenEnabled(wiring, part('WR_ADDR', port, addressBits)));
    const [enables, data] = [part('WR_EN', port, width), part('WR_DATA', port, width)];
    const starts = range(width).filter((bit) => bit === 0 || enables[bit] !== enables[bit - 1]);
    return starts.flatMap((low, lane) => {
      if (enables[low] === '0') return [];
      const bits = whenEnabled(wiring, data).slice(low, starts.at(lane + 1));
      return [
        { ...timingOf('WR', port), enable: wiring.read([enables[low]]), address, data: wiring.read(bits), low, source },
      ];
    });
  });
  const described: MemoryCell = {
    kind: 'memory',
    width,
    source,
    depth,
    writes: writes.flat(),
    init: contentsOf(parameters.INIT ?? '', width),
    attributes,
  };
  const memory = table.append(described);

  outputs.forEach((output, port) => {
    const address = addressOf(part('RD_ADDR', port, addressBits));
    const word = table.append({ kind: 'read', width, source, memory, address });
    if (!flagAt(parameters.RD_CLK_ENABLE, port)) return wiring.define(output, word);

    const seen = writes
      .filter((_, writer) => flagAt(parameters.RD_TRANSPARENCY_MASK, port * writes.length + writer))
      .flat();
    const data = seen.reduce(
      (old, lane) => table.replace(old, lane.low, lane.data, table.and(lane.enable, table.same(lane.address, address))),
      word,
    );
    const valueOf = (name: string): bigint =>
      BigInt.asUintN(width, bigOf(parameters[`RD_${name}_VALUE`]) >> BigInt(port * width));
    const [enable, clear, asyncClear] = ['RD_EN', 'RD_SRST', 'RD_ARST'].map((pin) => wiring.read(part(pin, port)));
    const clears = flagAt(parameters.RD_CE_OVER_SRST, port) ? table.and(clear, enable) : clear;
    const next = table.mux(clears, table.constant(width, valueOf('SRST')), table.mux(enable, data, output));
    const reset: RegisterCell['reset'] =
      table.constantOf(asyncClear) === 0n
        ? undefined
        : { signal: asyncClear, async: true, activeLow: false, value: valueOf('ARST') };
    wiring.define(output, {
      kind: 'register',
      width,
      source,
      ...timingOf('RD', port),
      next,
      reset,
      init: valueOf('INIT'),
    });
  });
  return memory;
}
