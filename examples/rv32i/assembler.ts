import { OPCODES } from './core.js';

const REGISTERS =
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'.split(' ');

// Each mnemonic stands at the index of its funct3.
const ARITHMETIC = ['add', 'sll', 'slt', 'sltu', 'xor', 'srl', 'or', 'and'];
const WITH_IMMEDIATE = ['addi', 'slli', 'slti', 'sltiu', 'xori', 'srli', 'ori', 'andi'];
const BRANCHES = ['beq', 'bne', '', '', 'blt', 'bge', 'bltu', 'bgeu'];
const LOADS = ['lb', 'lh', 'lw', '', 'lbu', 'lhu'];
const STORES = ['sb', 'sh', 'sw'];
/** These set bit 30 of another instruction. */
const ALTERNATES = new Map(Object.entries({ sub: 'add', sra: 'srl', srai: 'srli' }));

const bits = (value: number, high: number, low: number): number => (value >>> low) & (2 ** (high - low + 1) - 1);

function register(name: string): number {
  if (!REGISTERS.includes(name)) throw new Error(`'${name}' is no register`);
  return REGISTERS.indexOf(name);
}

function signedField(text: string, width: number): number {
  const value = Number(text);
  if (!Number.isInteger(value) || value < -(2 ** (width - 1)) || value >= 2 ** (width - 1))
    throw new Error(`'${text}' does not fit ${width} bits`);
  return value;
}

function encode([name, ...operands]: string[], offsetTo: (label: string) => string): number {
  const plain = ALTERNATES.get(name);
  if (plain !== undefined) return encode([plain, ...operands], offsetTo) | (1 << 30);
  const [x, y, z] = operands;
  const typeI = (opcode: number, funct3: number, base: string, value: string): number =>
    opcode | (register(x) << 7) | (funct3 << 12) | (register(base) << 15) | (signedField(value, 12) << 20);

  if (ARITHMETIC.includes(name)) return typeI(OPCODES.register, ARITHMETIC.indexOf(name), y, String(register(z)));
  if (WITH_IMMEDIATE.includes(name)) return typeI(OPCODES.immediate, WITH_IMMEDIATE.indexOf(name), y, z);
  if (LOADS.includes(name)) return typeI(OPCODES.load, LOADS.indexOf(name), z, y);
  if (name === 'jalr') return typeI(OPCODES.jalr, 0, z, y);
  if (name === 'lui' || name === 'auipc') return OPCODES[name] | (register(x) << 7) | (Number(y) << 12);
  if (name === 'ebreak') return OPCODES.system | (1 << 20);
  if (name === 'fence') return OPCODES.fence;
  if (STORES.includes(name)) {
    const offset = signedField(y, 12);
    return (
      OPCODES.store |
      (bits(offset, 4, 0) << 7) |
      (STORES.indexOf(name) << 12) |
      (register(z) << 15) |
      (register(x) << 20) |
      (bits(offset, 11, 5) << 25)
    );
  }
  if (BRANCHES.includes(name)) {
    const offset = signedField(offsetTo(z), 13);
    const scattered =
      (bits(offset, 11, 11) << 7) |
      (bits(offset, 4, 1) << 8) |
      (bits(offset, 10, 5) << 25) |
      (bits(offset, 12, 12) << 31);
    return OPCODES.branch | scattered | (BRANCHES.indexOf(name) << 12) | (register(x) << 15) | (register(y) << 20);
  }
  if (name !== 'jal') throw new Error(`'${name}' is no instruction`);
  const offset = signedField(offsetTo(y), 21);
  const scattered =
    (bits(offset, 19, 12) << 12) |
    (bits(offset, 11, 11) << 20) |
    (bits(offset, 10, 1) << 21) |
    (bits(offset, 20, 20) << 31);
  return OPCODES.jal | scattered | (register(x) << 7);
}

/** Assembles RV32I with labels, `#` comments, and `li` for any 32-bit constant. */
export function assemble(source: string): number[] {
  const labels = new Map<string, number>();
  const instructions: string[][] = [];
  for (const line of source.split('\n')) {
    const words = line
      .replace(/#.*/, '')
      .split(/[\s,()]+/)
      .filter((word) => word !== '');
    if (words.at(0)?.endsWith(':')) labels.set(words.splice(0, 1)[0].slice(0, -1), instructions.length);
    if (words.at(0) === 'li') {
      const value = Number(words[2]);
      const low = (value << 20) >> 20;
      instructions.push(['lui', words[1], String((value - low) >>> 12)], ['addi', words[1], words[1], String(low)]);
    } else if (words.length > 0) instructions.push(words);
  }
  return instructions.map(
    (words, index) => encode(words, (label) => String(4 * ((labels.get(label) ?? NaN) - index))) >>> 0,
  );
}
