import { type Code, signed, unsigned } from './bytes.js';

// The WebAssembly instructions that the compiler uses, as functions of their operands' code.

export const I32 = 0x7f;
export const I64 = 0x7e;
export type ValueType = typeof I32 | typeof I64;

/** Opcodes for 32 and for 64 bits. */
export const OPCODES = {
  eqz: [0x45, 0x50],
  eq: [0x46, 0x51],
  ne: [0x47, 0x52],
  ltS: [0x48, 0x53],
  ltU: [0x49, 0x54],
  geU: [0x4f, 0x5a],
  ctz: [0x68, 0x7a],
  popcnt: [0x69, 0x7b],
  add: [0x6a, 0x7c],
  sub: [0x6b, 0x7d],
  mul: [0x6c, 0x7e],
  divS: [0x6d, 0x7f],
  divU: [0x6e, 0x80],
  remS: [0x6f, 0x81],
  remU: [0x70, 0x82],
  and: [0x71, 0x83],
  or: [0x72, 0x84],
  xor: [0x73, 0x85],
  shl: [0x74, 0x86],
  shrS: [0x75, 0x87],
  shrU: [0x76, 0x88],
  rotl: [0x77, 0x89],
} as const;

export const NARROW = 0xa7;
export const WIDEN = 0xad;
export const SELECT = 0x1b;
export const BLOCK: Code = [0x02, 0x40];
export const IF: Code = [0x04, 0x40];
export const ELSE = 0x05;
export const END = 0x0b;

type Operations = Record<keyof typeof OPCODES, (...operands: Code[]) => Code>;

function operations(size: 0 | 1): Operations {
  const entries = Object.entries(OPCODES).map(([name, codes]) => [
    name,
    (...operands: Code[]): Code => [operands, codes[size]],
  ]);
  return Object.fromEntries(entries) as Operations;
}

export const i32 = { ...operations(0), const: (value: number): Code => [0x41, signed(BigInt(value | 0))] };
export const i64 = { ...operations(1), const: (value: bigint): Code => [0x42, signed(BigInt.asIntN(64, value))] };

export type Size = 1 | 2 | 4 | 8;

const ZERO: Code = [0x41, 0];
const LOADS = { 1: 0x2d, 2: 0x2f, 4: 0x28, 8: 0x29 };
const STORES = { 1: 0x3a, 2: 0x3b, 4: 0x36, 8: 0x37 };

/** Eight bytes are an i64, and fewer an i32. */
export const load = (size: Size, offset: number, address: Code = ZERO): Code => [
  address,
  LOADS[size],
  0,
  unsigned(offset),
];

export function store(size: Size, offset: number, value: Code, address: Code = ZERO): Code {
  return [address, value, STORES[size], 0, unsigned(offset)];
}

/** Counters are doubles, which JavaScript reads without making a BigInt. */
export const counter = {
  load: (offset: number): Code => [ZERO, 0x2b, 0, unsigned(offset)],
  plusOne: (offset: number): Code => [counter.load(offset), 0x44, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 0xa0],
  increment: (offset: number): Code => [ZERO, counter.plusOne(offset), 0x39, 0, unsigned(offset)],
  eq: (a: Code, b: Code): Code => [a, b, 0x61],
};

export const get = (local: number): Code => [0x20, unsigned(local)];
export const set = (local: number, value: Code = []): Code => [value, 0x21, unsigned(local)];
export const select = (condition: Code, whenTrue: Code, whenFalse: Code): Code => [
  whenTrue,
  whenFalse,
  condition,
  SELECT,
];
export const call = (index: number, ...args: Code[]): Code => [args, 0x10, unsigned(index)];
/** Calls a function without parameters through the table. */
export const callIndirect = (entry: Code): Code => [entry, 0x11, 0, 0];
export const returnWith = (value: Code = []): Code => [value, 0x0f];

export function ifThen(condition: Code, then: Code, otherwise?: Code): Code {
  return [condition, IF, then, otherwise === undefined ? [] : [ELSE, otherwise], END];
}

export const branch = (depth: number): Code => [0x0c, unsigned(depth)];
export const branchIf = (depth: number, condition: Code): Code => [condition, 0x0d, unsigned(depth)];

export function branchTable(index: Code, depths: readonly number[], fallback: number): Code {
  return [index, 0x0e, unsigned(depths.length), depths.map(unsigned), unsigned(fallback)];
}

/** Runs the body, and again for as long as the condition holds. */
export const doWhile = (body: Code, condition: Code): Code => [0x03, 0x40, body, branchIf(0, condition), END];
