import { range } from 'plesio';
import { assemble } from './assembler.js';

export const COUNT = 64;
/** The byte address of the array. */
export const ARRAY = 0x400;
const SEED = 0x2545f491;

/** Each round fills an array with random numbers, sorts it, and reports a checksum of all rounds so far. */
export const sortProgram = (rounds: number): number[] =>
  assemble(`
        li   s0, ${ARRAY}
        addi s1, s0, ${4 * COUNT}
        li   s2, ${SEED}
        li   s3, ${rounds}
        li   s4, 0x80000000      # the result register
        li   s5, 0               # the checksum

round:  addi t0, s0, 0
fill:   jal  ra, random
        sw   s2, 0(t0)
        addi t0, t0, 4
        bltu t0, s1, fill

        addi t0, s0, 4           # insertion sort, signed
pick:   lw   t1, 0(t0)
        addi t2, t0, 0
shift:  lw   t3, -4(t2)
        bge  t1, t3, place
        sw   t3, 0(t2)
        addi t2, t2, -4
        bne  t2, s0, shift
place:  sw   t1, 0(t2)
        addi t0, t0, 4
        bltu t0, s1, pick

        addi t0, s0, 0           # checksum = 31 * checksum + byte
sum:    lbu  t1, 0(t0)
        slli t2, s5, 5
        sub  s5, t2, s5
        add  s5, s5, t1
        addi t0, t0, 1
        bltu t0, s1, sum
        sw   s5, 0(s4)

        addi s3, s3, -1
        bne  s3, zero, round
        ebreak

random: slli t1, s2, 13          # xorshift
        xor  s2, s2, t1
        srli t1, s2, 17
        xor  s2, s2, t1
        slli t1, s2, 5
        xor  s2, s2, t1
        jalr zero, 0(ra)
`);

/** What the program should find: the last round's array, and the checksum. */
export function expectedSort(rounds: number): { sorted: number[]; checksum: number } {
  let [state, checksum] = [SEED, 0];
  const random = (): number => {
    state ^= state << 13;
    state ^= state >>> 17;
    return (state ^= state << 5);
  };
  let sorted = new Int32Array();
  for (let round = 0; round < rounds; round++) {
    sorted = Int32Array.from(range(COUNT), random).sort();
    for (const byte of new Uint8Array(sorted.buffer)) checksum = (Math.imul(checksum, 31) + byte) >>> 0;
  }
  return { sorted: [...sorted], checksum };
}
