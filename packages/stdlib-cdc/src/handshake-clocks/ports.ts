// Every link joins an active end, which holds the inverter of its loop, to a passive one. The four kinds have different
// fields, so `connect` refuses a loop with two sources of activity or with none.
import {
  type AnySignal,
  Async,
  Bool,
  Bundle,
  checkOptionNames,
  type DataType,
  Input,
  Output,
  type Setter,
  UInt,
  type UIntType,
} from '@plesio/hdl-core';
import { countOf, type MemoryShape, shapeOf } from './options.js';

export interface ProcessorBusOptions<T extends DataType> extends MemoryShape<T> {
  /** The bits of `select`. By default 1. */
  readonly memories?: number;
}

export const RESET = Async(Input(Bool));

export const accessOf = <T extends DataType>({ type, addressWidth }: Required<MemoryShape<T>>) =>
  Bundle({ address: UInt(addressWidth), write: Bool, writeData: type });

function dataOf<T extends DataType>(owner: string, options: MemoryShape<T>, ownNames: readonly string[] = []) {
  checkOptionNames(owner, options, ['type', 'addressWidth', ...ownNames]);
  const shape = shapeOf(options);
  return { access: Output(accessOf(shape)), readData: Input(shape.type) };
}

function busOf<T extends DataType>(owner: string, options: ProcessorBusOptions<T>) {
  const data = dataOf(owner, options, ['memories']);
  return { select: Output(UInt(countOf('memories', options.memories, 1))), ...data };
}

/**
 * The synchronous bus of a processor, which never waits: its clock does. At each edge the memory whose bit of `select` is
 * 1 takes `access`, and with no such bit the cycle is a skip. The word of a read is on `readData` at the next edge.
 * The outputs must not depend on `readData` through logic alone.
 */
export const ProcessorBus = <T extends DataType = UIntType<8>>(options: ProcessorBusOptions<T> = {}) =>
  Bundle(busOf('ProcessorBus', options));

/** A `ProcessorBus` with the two ends of its opened ring. One four-phase handshake is one cycle, and `acknowledge` is the clock. */
export const ProcessorHandshake = <T extends DataType = UIntType<8>>(options: ProcessorBusOptions<T> = {}) =>
  Bundle({ request: Output(Bool), acknowledge: Input(Bool), ...busOf('ProcessorHandshake', options) });

/**
 * The link to a memory that offers its accesses, as its client sees it. While `ready` is high, `readData` has the word of
 * the last read and `request` may rise. It falls once `ready` has.
 */
export const ActiveMemoryPort = <T extends DataType = UIntType<8>>(options: MemoryShape<T> = {}) =>
  Bundle({ request: Output(Bool), ready: Input(Bool), ...dataOf('ActiveMemoryPort', options) });

/** The link to a memory that answers, as its client sees it. One four-phase handshake is one access, and `readData` is valid when `acknowledge` falls. */
export const PassiveMemoryPort = <T extends DataType = UIntType<8>>(options: MemoryShape<T> = {}) =>
  Bundle({ request: Output(Bool), acknowledge: Input(Bool), ...dataOf('PassiveMemoryPort', options) });

export type Target = AnySignal & Setter<unknown>;
export type Access = AnySignal & { readonly address: UInt; readonly write: Bool; readonly writeData: AnySignal };

/** What the block at the far end of a `ProcessorHandshake` sees, for any type of word. */
export interface FromProcessor {
  readonly request: Bool;
  readonly acknowledge: Bool & Setter<Bool>;
  readonly select: UInt;
  readonly access: Access;
  readonly readData: Target;
}

/** Likewise, what the client of a memory sees of either kind of port. */
export interface ToMemory {
  readonly request: Bool & Setter<Bool>;
  readonly access: Target;
  readonly readData: AnySignal;
}
