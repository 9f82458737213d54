import {
  Bool,
  checkInteger,
  checkOptionNames,
  Input,
  isPowerOfTwo,
  Module,
  mux,
  Optional,
  Output,
  refuseOption,
  Reg,
  UInt,
} from '@plesio/hdl-core';
import { flagOr } from '../payload.js';
import { type GrayCode, grayCode } from './gray-code.js';

export interface GrayPosition {
  readonly gray: UInt;
  /** In binary. Without the option `binary`, only its lowest bit. */
  readonly count: UInt;
}

export interface GrayCount {
  /** The registers. */
  readonly now: GrayPosition;
  /** What they take at the coming edge. */
  readonly next: GrayPosition;
}

/** The registers of a Gray counter in the current domain. A step flips one bit in any state, so no proof depends on the width. */
export function countInGray(name: string, code: GrayCode, enable: Bool, { binary = false } = {}): GrayCount {
  const gray = Reg(code.type, { reset: 0, name: `${name}Gray` });
  const count = Reg(binary ? code.type : UInt(1), { reset: 0, name: `${name}${binary ? 'Count' : 'Parity'}` });
  const raised = binary ? count.add(enable.resize(count.width)) : count.xor(enable.asUInt());
  const wrapsEarly = binary && !isPowerOfTwo(code.modulus);
  const next = {
    gray: mux(enable, gray.xor(code.stepFrom(gray, count.bit(0))), gray).named(`${name}GrayNext`),
    count: wrapsEarly ? mux(enable.and(count.eq(code.modulus - 1n)), 0, raised) : raised,
  };
  gray.set(next.gray);
  count.set(next.count);
  return { now: { gray, count }, next };
}

export interface GrayCounterOptions<WithBinary extends boolean> {
  /** The length of the cycle: any even number. */
  readonly modulus?: number | bigint;
  /** In place of `modulus`: it runs through all codes of this many bits. */
  readonly width?: number;
  /** Adds the port `binary`. */
  readonly binary?: WithBinary;
}

/**
 * A counter of any even modulus whose output comes straight from a register and changes in one bit at each step, the
 * wrap included. So it can be synchronized bit by bit, and read there with `grayCode(modulus).decode`. It steps at each
 * edge before which `enable` is high.
 *
 * Reset leads to 0 in one jump of several bits, so reset its readers with it.
 */
export function GrayCounter<const WithBinary extends boolean = false>(options: GrayCounterOptions<WithBinary> = {}) {
  checkOptionNames('GrayCounter', options, ['modulus', 'width', 'binary']);
  if (options.modulus !== undefined && options.width !== undefined)
    refuseOption('modulus and width both give the length of the cycle.', 'Give one of them.');
  const width = checkInteger('width', options.width ?? 4, { min: 1, max: 64 });
  const code = grayCode(options.modulus ?? 2n ** BigInt(width));
  const binary = flagOr('binary', options.binary);
  const ports = { enable: Input(Bool), gray: Output(code.type), binary: Optional(binary, Output(code.type)) };

  return Module('GrayCounter', ports, (io) => {
    const { now } = countInGray('counter', code, io.enable, { binary });
    io.gray.set(now.gray);
    io.binary?.set(now.count);
  });
}
