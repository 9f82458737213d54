import {
  bitsFor,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type DataType,
  type Delay,
  delayRangeOf,
  Domain,
  exempt,
  fire,
  Flipped,
  instance,
  log2Ceil,
  Memory,
  Module,
  mux,
  parsePeriod,
  range,
  Reg,
  RegNext,
  resetOf,
  Stream,
  UInt,
  type UIntType,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { constraint, refuseBroken } from '../clockless/constraints.js';
import { MOST_STAGES, TransitionPipeline } from '../clockless/transition-pipeline.js';
import { addressAfter } from '../fifos/pointer.js';
import { countOnes, fromBits } from '../logic/bits.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { chain, STAGE_RANGE } from '../synchronizers/chain.js';

/** The options of a `MullerTokenFifo`. */
export interface MullerTokenFifoOptions<T extends DataType> {
  readonly type?: T;
  /** The words it holds, exactly, and the C-elements of its pipeline. */
  readonly depth?: number;
  /** Of each synchronizer. */
  readonly stages?: number;
  /** Of each C-element. */
  readonly delay?: Delay;
  /** The most that either clock may have. */
  readonly maxFrequency?: string;
  /** Builds it even if the pipeline is too slow for that frequency. */
  readonly unchecked?: boolean;
}

/** One side's end of the pipeline. */
interface End {
  /** Toggles with each access. */
  readonly token: Bool;
  /** The accesses that its samples are too old to show. */
  readonly recent: UInt;
  /** The stages nearest to it, the nearest first. */
  readonly samples: readonly Bool[];
  /** All its accesses. Only assertions read this. */
  readonly tally: UInt;
}

function endOf(name: string, access: Bool, nearest: readonly Bool[], depth: number, stages: number): End {
  const token = Reg(Bool, { reset: false, name: `${name}Token` });
  token.set(token.xor(access));
  const tally = Reg(UInt(bitsFor(depth) + 1), { reset: 0, name: `${name}Tally` });
  when(access, () => tally.set(tally.add(1)));
  const history = [access];
  for (const age of range(stages)) history.push(RegNext(history[age], { reset: false, name: `${name}Ago${age + 1}` }));
  const samples = nearest
    .slice(0, stages + 1)
    .map((level, index) => chain(`${name}Sample${index}_`, level, stages, { reset: false }));
  return { token, recent: countOnes(fromBits(history.slice(1))), samples, tally };
}

/**
 * A queue between two clocks in which no pointer crosses, after Huemer and Steininger, as Dür describes it in
 * "Fault-Tolerant GALS Architecture based on Pausable Clocking". Each write toggles a token into a Muller pipeline,
 * each read takes one out, and both sides sample the stages nearest to them. Equal levels mean room, and alternating
 * ones data. A side decides by a single sample, the one that lies past its own latest accesses, so samples that are
 * taken while a token moves need not agree.
 *
 * A word can be read `stages` + 1 edges after its token has run through. From a depth of 2 × `stages` + 2 it passes a
 * word in each cycle of the slower clock. The pipeline must settle near each end within a period, which is checked for
 * `maxFrequency`. A reset of either side empties it at once.
 */
export function MullerTokenFifo<T extends DataType = UIntType<8>>(options: MullerTokenFifoOptions<T> = {}) {
  checkOptionNames('MullerTokenFifo', options, ['type', 'depth', 'stages', 'delay', 'maxFrequency', 'unchecked']);
  const type = typeOr(options.type);
  const depth = checkInteger('depth', options.depth ?? 6, { min: 1, max: MOST_STAGES });
  const stages = checkInteger('stages', options.stages ?? 2, STAGE_RANGE);
  const { delay = '60ps', maxFrequency = '1GHz' } = options;
  const { numerator, denominator } = parsePeriod(maxFrequency, 'maxFrequency');
  const ripple = Math.min(depth, stages + 2) * delayRangeOf(delay, 'delay').max;
  const meaning = 'an access must pass the sampled stages within a period';
  if (!checkChoice('unchecked', options.unchecked ?? false, [true, false]))
    refuseBroken('MullerTokenFifo', [
      constraint('settling', meaning, [ripple, '<', Number(numerator) / Number(denominator) / 1000]),
    ]);
  const Pipeline = TransitionPipeline({ stages: depth, delay });
  const Address = UInt(log2Ceil(depth));
  const ports = { write: Domain({ push: Flipped(Stream(type)) }), read: Domain({ pop: Stream(type) }) };

  return Module('MullerTokenFifo', ports, ({ write, read }) => {
    const [writing, reading] = bridgeResets(write, read, { stages });
    const words = Memory(type, depth, { readDuringWrite: 'dont-care' });
    const [pushes, pops] = [fire(write.push), fire(read.pop)];
    const tokens = instance(Pipeline);
    const levels = [...tokens.stage];
    const writer = withDomain(writing, () =>
      endOf('write', pushes, [...levels.slice(1), tokens.acknowledge], depth, stages),
    );
    const reader = withDomain(reading, () => endOf('read', pops, levels.toReversed(), depth, stages));
    tokens.reset.set(resetOf(writing).and(resetOf(reading)));
    tokens.in.set(writer.token);
    tokens.acknowledge.set(reader.token);

    const rules = ['logic-before-synchronizer', 'divergence', 'reconvergence', 'multi-bit'] as const;
    const reason = 'the stages of a Muller pipeline do not glitch, and each decision rests on one of them';
    const stored = writer.tally.sub(reader.tally);

    withDomain(writing, () => {
      const writeAddress = Reg(Address, { reset: 0 });
      when(pushes, () => {
        words.write(writeAddress, write.push.data);
        writeAddress.set(addressAfter(writeAddress, depth));
      });
      const running = RegNext(Bool.of(true), { reset: false });
      const tokenWhenSampled = writer.token.xor(writer.recent.bit(0));
      const hasRoom = fromBits(writer.samples.map((level) => level.eq(tokenWhenSampled)));
      write.push.ready.set(running.and(hasRoom.shr(writer.recent).bit(0)));
      exempt(rules, { from: levels, to: writer.samples, reason, holds: pushes.implies(stored.lt(depth)) });
    });

    withDomain(reading, () => {
      const readAddress = Reg(Address, { reset: 0 });
      const nextAddress = mux(pops, addressAfter(readAddress, depth), readAddress);
      readAddress.set(nextAddress);
      const hasWord = fromBits(reader.samples.map((level) => level.ne(reader.token)));
      read.pop.valid.set(hasWord.shr(reader.recent).bit(0));
      const word = words.readSync(nextAddress);
      read.pop.data.set(word);
      const holds = read.pop.valid.implies(stored.ne(0));
      exempt('unsynchronized', {
        from: words,
        to: word,
        reason: 'a word is valid only when its token has come',
        holds,
      });
      exempt(rules, { from: levels, to: reader.samples, reason, holds });
    });
  });
}
