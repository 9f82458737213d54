import { Bundle, checkChoice, checkInteger, checkOptionNames, refuseOption, UInt } from '@plesio/hdl-core';
import { BURSTS, type CaptureBurst } from './bursts.js';
import { crc64 } from './crc64-signature.js';
import { Burst } from './triple-capture-sequencer.js';

/** One pattern of a fault dictionary, and what a good chip answers. */
export interface SelfTestEntry {
  readonly burst: CaptureBurst;
  /** A 0 or 1 for each flip-flop, from the chain's input to its output. */
  readonly state: string;
  /** The same for the design's inputs, bit 0 first. */
  readonly inputs: string;
  /** The `crc64` of the chain as it is shifted out. */
  readonly stateSignature: bigint;
  /** The `crc64` of the outputs, bit 0 first. */
  readonly outputSignature: bigint;
  /** The faults that a chip cannot have if it gives both signatures. */
  readonly faults: readonly number[];
}

/** For a shift register of three flip-flops between an input and an output, with a crossing before the last. */
export const ONE_CROSSING: readonly SelfTestEntry[] = [
  {
    burst: 'fastToSlow',
    state: '000',
    inputs: '1',
    stateSignature: crc64('111'),
    outputSignature: crc64('1'),
    faults: [0],
  },
];

/** Unlike `Array.isArray`, it leaves the type of the items alone. */
export const isList = (value: unknown): boolean => Array.isArray(value);

const lowestFirst = (bits: string): bigint => BigInt(`0b0${Array.from(bits).reverse().join('')}`);

/** The entries as the words of a ROM. The bit that is shifted in first is the lowest of `state`. */
export function tableOf(entries: readonly SelfTestEntry[], faultCount: number) {
  const first = isList(entries) ? entries.at(0) : undefined;
  if (!first) refuseOption('entries must be a list of at least one entry.');
  const words = entries.map((entry, index) => {
    const name = `entries[${index}]`;
    checkOptionNames(name, entry, ['burst', 'state', 'inputs', 'stateSignature', 'outputSignature', 'faults']);
    for (const field of ['state', 'inputs'] as const) {
      if (typeof entry[field] !== 'string' || /[^01]/.test(entry[field]) || entry[field].length !== first[field].length)
        refuseOption(`${name}.${field} must be text of 0 and 1, and as long as that of the first entry.`);
    }
    const { stateSignature, outputSignature } = entry;
    if ([stateSignature, outputSignature].some((each) => typeof each !== 'bigint' || each >> 64n !== 0n))
      refuseOption(`The signatures of ${name} must be BigInts of 64 bits.`);
    if (!isList(entry.faults)) refuseOption(`${name}.faults must be a list of numbers.`);
    const faults = entry.faults.map((fault) => checkInteger(`A fault of ${name}`, fault, { max: faultCount - 1 }));
    return {
      burst: checkChoice(`${name}.burst`, entry.burst, BURSTS),
      state: BigInt(`0b0${entry.state}`),
      inputs: lowestFirst(entry.inputs),
      stateSignature,
      outputSignature,
      faults: faults.reduce((mask, fault) => mask | (1n << BigInt(fault)), 0n),
    };
  });
  const chainLength = checkInteger('The length of a state', first.state.length, { min: 1 });
  const type = Bundle({
    burst: Burst,
    state: UInt(chainLength),
    inputs: UInt(first.inputs.length),
    stateSignature: UInt(64),
    outputSignature: UInt(64),
    faults: UInt(faultCount),
  });
  return { type, words, chainLength, inputWidth: first.inputs.length };
}
