import type { SourceLocation } from '../diagnostics/diagnostic.js';
import type { DelayRange, Draw, EdgeDelays, FlipFlopModel } from './timing.js';

/** A cell drives at most one net, so the cell's index in its module names the net too. */
export type NetId = number;

export type Edge = 'rising' | 'falling';
export type Pull = 'up' | 'down';
export type Attributes = Readonly<Record<string, string | number | true>>;

/** How imported Verilog declares a register, latch, memory or instance. */
export interface Declared {
  /** With its generate blocks, such as `lane[2].count`. */
  readonly name: string;
  /** For a vector: the index there of each of the cell's bits. */
  readonly indices?: readonly number[];
  /** Other cells hold the rest of it. */
  readonly isPart?: boolean;
  readonly source: SourceLocation;
}

export interface CellBase {
  /** Never 0 for a net that is read: empty values are folded away while building. */
  readonly width: number;
  readonly source: SourceLocation;
  readonly name?: string;
  /** The names of an enumeration's values, by code. */
  readonly states?: readonly string[];
  readonly declared?: Declared;
}

export interface ConstCell extends CellBase {
  readonly kind: 'const';
  readonly value: bigint;
}

/** A value from outside: an input port or, in a flat design, also a black box's output. */
export interface InputCell extends CellBase {
  readonly kind: 'input';
}

export interface WireCell extends CellBase {
  readonly kind: 'wire';
  readonly input: NetId;
}

export type UnaryOperator = 'not' | 'andReduce' | 'orReduce' | 'xorReduce';

export interface UnaryCell extends CellBase {
  readonly kind: 'unary';
  readonly operator: UnaryOperator;
  readonly input: NetId;
}

export type Arithmetic = 'add' | 'sub' | 'mul' | 'div' | 'rem' | 'signedDiv' | 'signedRem';
export type Bitwise = 'and' | 'or' | 'xor';
export type Shift = 'shl' | 'shr' | 'signedShr';
export type Comparison = 'eq' | 'lt' | 'signedLt';
export type BinaryOperator = Arithmetic | Bitwise | Shift | Comparison;

/** Both operands and the result have one width, except that a shift count has any and a comparison gives one bit. */
export interface BinaryCell extends CellBase {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly left: NetId;
  readonly right: NetId;
}

export interface MuxCell extends CellBase {
  readonly kind: 'mux';
  readonly select: NetId;
  readonly whenTrue: NetId;
  readonly whenFalse: NetId;
}

export interface CaseArm {
  readonly matches: readonly bigint[];
  readonly value: NetId;
}

/** No selector value appears in two arms. */
export interface CaseCell extends CellBase {
  readonly kind: 'case';
  readonly selector: NetId;
  readonly arms: readonly CaseArm[];
  readonly fallback: NetId;
}

export interface ConcatCell extends CellBase {
  readonly kind: 'concat';
  /** Least significant first. */
  readonly parts: readonly NetId[];
}

export interface SliceCell extends CellBase {
  readonly kind: 'slice';
  readonly input: NetId;
  readonly low: number;
}

export interface ExtendCell extends CellBase {
  readonly kind: 'extend';
  readonly input: NetId;
  readonly signed: boolean;
}

export interface Clocked {
  readonly clock: NetId;
  readonly edge: Edge;
}

export interface RegisterReset {
  readonly signal: NetId;
  readonly async: boolean;
  readonly activeLow: boolean;
  readonly value: bigint;
}

/** Holds its value where `next` leads back to the register itself. */
export interface RegisterCell extends CellBase, Clocked {
  readonly kind: 'register';
  readonly next: NetId;
  readonly reset?: RegisterReset;
  /** The power-up value. */
  readonly init?: bigint;
  readonly attributes?: Attributes;
  readonly model?: FlipFlopModel;
  /** A pass has added it to watch the design, so no timing that a simulation gives to registers applies to it. */
  readonly isIdeal?: boolean;
}

export interface LatchCell extends CellBase {
  readonly kind: 'latch';
  readonly enable: NetId;
  readonly data: NetId;
  readonly init?: bigint;
}

/** One bit, some time later. A loop is declared by passing through one, which may take no time. */
export interface DelayCell extends CellBase {
  readonly kind: 'delay';
  readonly input: NetId;
  /** One, or one for each value of `select`. */
  readonly delays: readonly EdgeDelays[];
  readonly select?: NetId;
  readonly isInertial: boolean;
  readonly draw: Draw;
  readonly drift: number;
  readonly init?: bigint;
}

/** Two requests in, and their two grants out. */
export interface MutexCell extends CellBase {
  readonly kind: 'mutex';
  readonly input: NetId;
  readonly delay: DelayRange;
  readonly tau: number;
  readonly window: number;
}

/** Writes `data` into the bits of a word from `low` up. */
export interface WritePort extends Clocked {
  readonly enable: NetId;
  readonly address: NetId;
  readonly data: NetId;
  readonly low: number;
  readonly source: SourceLocation;
}

/** `width` is that of a word. Only `read` cells refer to it. Of two writes at one edge, the later in the list wins. */
export interface MemoryCell extends CellBase {
  readonly kind: 'memory';
  readonly depth: number;
  readonly writes: readonly WritePort[];
  /** The first words at power-up; the rest are 0. Without it the contents start undefined. */
  readonly init?: readonly bigint[];
  readonly attributes?: Attributes;
}

/** A combinational read. A synchronous read port is this with a register behind it. */
export interface ReadCell extends CellBase {
  readonly kind: 'read';
  readonly memory: NetId;
  readonly address: NetId;
}

export interface BusDriver {
  /** One bit for the whole value, or one for each of its bits. */
  readonly enable: NetId;
  readonly value: NetId;
}

/** A tri-state net. Instances with an `inout` port on it drive it too. */
export interface BusCell extends CellBase {
  readonly kind: 'bus';
  readonly drivers: readonly BusDriver[];
  readonly pull?: Pull;
}

export interface InstanceCell extends CellBase {
  readonly kind: 'instance';
  /** An index into the netlist's modules. */
  readonly module: number;
  /** By port of that module: the net on an input or inout, and nothing for an output. */
  readonly connections: readonly (NetId | undefined)[];
  /** Synthesis must leave the boundary of this one instance alone. */
  readonly isKept?: boolean;
}

export interface OutputCell extends CellBase {
  readonly kind: 'output';
  readonly instance: NetId;
  readonly port: number;
}

export type Radix = 'decimal' | 'signed' | 'hex' | 'octal' | 'binary' | 'text';

export interface ShownValue {
  readonly net: NetId;
  readonly radix: Radix;
  readonly states?: readonly string[];
  /** The least number of characters. By default, hex, octal and binary show every digit. */
  readonly padding?: { readonly width: number; readonly fill: ' ' | '0' };
}

export type MessagePart = string | ShownValue | { readonly time: { readonly width: number } };

export const isShownValue = (part: MessagePart): part is ShownValue => typeof part !== 'string' && 'net' in part;

/** Fires when `trigger` is high: at a clock edge or, with no `timing`, whenever the design has settled. */
export interface CheckCell extends CellBase {
  readonly kind: 'check';
  readonly check: 'assert' | 'assume' | 'contention' | 'cover' | 'print';
  /** For all but a cover and a print, high when something is wrong. */
  readonly trigger: NetId;
  readonly timing?: Clocked;
  readonly message: readonly MessagePart[];
  /** An assumption about the first step of a proof. Nothing else heeds it. */
  readonly isInitial?: boolean;
  /** A print that leaves its line open for the next. */
  readonly continues?: boolean;
}

export type Cell =
  | ConstCell
  | InputCell
  | WireCell
  | UnaryCell
  | BinaryCell
  | MuxCell
  | CaseCell
  | ConcatCell
  | SliceCell
  | ExtendCell
  | RegisterCell
  | LatchCell
  | DelayCell
  | MutexCell
  | MemoryCell
  | ReadCell
  | BusCell
  | InstanceCell
  | OutputCell
  | CheckCell;

/** The cells whose value is a function of their operands alone. */
export type OperatorCell = UnaryCell | BinaryCell | MuxCell | CaseCell | ConcatCell | SliceCell | ExtendCell;

const OPERATOR_KINDS: ReadonlySet<string> = new Set(['unary', 'binary', 'mux', 'case', 'concat', 'slice', 'extend']);

export const isOperator = (cell: Cell): cell is OperatorCell => OPERATOR_KINDS.has(cell.kind);

export const isComparison = (operator: BinaryOperator): operator is Comparison =>
  operator === 'eq' || operator === 'lt' || operator === 'signedLt';

export const isShift = (operator: BinaryOperator): operator is Shift =>
  operator === 'shl' || operator === 'shr' || operator === 'signedShr';
