// The part of Yosys's JSON netlist that the importer reads.

/** A net's number, or a constant. */
export type Bit = number | '0' | '1' | 'x' | 'z';
/** Least significant first. */
export type Bits = readonly Bit[];
/** Numbers are strings of bits, most significant first. Text that could be taken for one ends in an extra space. */
export type Properties = Readonly<Record<string, string | undefined>>;

export interface JsonPort {
  readonly direction: 'input' | 'output' | 'inout';
  readonly bits: Bits;
  readonly signed?: number;
}

export interface JsonCell {
  readonly type: string;
  readonly parameters: Properties;
  readonly attributes: Properties;
  readonly connections: Readonly<Record<string, Bits | undefined>>;
}

export interface JsonNet {
  readonly hide_name: number;
  readonly bits: Bits;
  /** The lowest index, and whether it is that of the most significant bit. */
  readonly offset?: number;
  readonly upto?: number;
  readonly attributes: Properties;
}

export interface JsonModule {
  readonly attributes: Properties;
  readonly parameter_default_values?: Properties;
  readonly ports: Readonly<Record<string, JsonPort>>;
  readonly cells: Readonly<Record<string, JsonCell>>;
  readonly netnames: Readonly<Record<string, JsonNet>>;
}

export interface JsonDesign {
  readonly modules: Readonly<Record<string, JsonModule>>;
}

/** Yosys writes each byte of a non-ASCII character as an escape that is no JSON. */
export function parseDesign(text: string): JsonDesign {
  const mended = text.replace(/(?:\\uFFFFFF[\dA-F]{2})+/g, (run) =>
    Buffer.from(run.replaceAll('\\uFFFFFF', ''), 'hex').toString(),
  );
  return JSON.parse(mended) as JsonDesign;
}

export const isNumber = (value: string): boolean => /^[01xz]+$/.test(value);

/** Undefined bits count as 0. */
export const bigOf = (value = ''): bigint => BigInt(`0b0${value.replace(/[^1]/g, '0')}`);
export const numberOf = (value: string | undefined): number => Number(bigOf(value));
export const isSet = (value: string | undefined): boolean => value?.includes('1') === true;
export const textOf = (value = ''): string => (/^[01xz]* +$/.test(value) ? value.slice(0, -1) : value);

/** Bit `index` of a parameter that has one for each port. */
export const flagAt = (value: string | undefined, index: number): boolean => value?.at(-1 - index) === '1';

export const pinOf = (cell: JsonCell, name: string): Bits => cell.connections[name] ?? [];

export const constantOfBits = (bits: Bits): bigint | undefined =>
  bits.some((bit) => typeof bit === 'number') ? undefined : bigOf(bits.toReversed().join(''));
