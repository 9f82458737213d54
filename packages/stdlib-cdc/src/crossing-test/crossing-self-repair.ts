import {
  Async,
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  Domain,
  Enum,
  Input,
  instance,
  log2Ceil,
  Memory,
  Module,
  mux,
  Output,
  refuseOption,
  Reg,
  requireRelated,
  stateMachine,
  UInt,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { anyOf } from '../logic/index.js';
import { Crc64Signature } from './crc64-signature.js';
import { isList, ONE_CROSSING, type SelfTestEntry, tableOf } from './self-test-table.js';
import { checkPace, TripleCaptureSequencer } from './triple-capture-sequencer.js';
import { TAP_RANGE } from './tunable-clock-delay.js';

export interface CrossingSelfRepairOptions {
  readonly entries?: readonly SelfTestEntry[];
  /** For each fault, the `flopId` that selects its receiver, from 1. */
  readonly flopIds?: readonly number[];
  /** How many outputs the design has, in bits. */
  readonly outputWidth?: number;
  readonly ratio?: number;
  readonly taps?: number;
  readonly dummyCycles?: number;
}

const Status = Enum('untested', 'healthy', 'repaired', 'unrepairable');

/** The signature of a word that is taken at `sample`, and then fed in from bit 0 up. */
function signatureOfWord(word: UInt, sample: Bool): { signature: UInt<64>; isReady: Bool } {
  const taken = Reg(UInt(word.width));
  const bitsLeft = Reg(UInt(bitsFor(word.width)), { reset: 0 });
  when(sample, () => {
    taken.set(word);
    bitsLeft.set(word.width);
  }).elseWhen(bitsLeft.ne(0), () => {
    taken.set(taken.shr(1));
    bitsLeft.set(bitsLeft.sub(1));
  });
  const outputCrc = instance(Crc64Signature());
  outputCrc.clear.set(sample);
  outputCrc.enable.set(bitsLeft.ne(0));
  outputCrc.bitIn.set(taken.bit(0));
  return { signature: outputCrc.signature, isReady: bitsLeft.eq(0) };
}

/**
 * Tests, diagnoses and repairs the crossings of a scanned design with two clocks, from a dictionary in a ROM.
 * `insertSelfRepair` of `plesio/dft` makes the dictionary fit and wires it up.
 *
 * After `start` it applies every entry, and strikes the faults of those that pass from `suspects`. If all pass, the chip is
 * `'healthy'`. Otherwise it tries the receivers of the suspects, the lowest `flopId` first and each from the least `tap` up,
 * until one setting passes every entry. That is `'repaired'`, and stays on `flopId` and `tap`. If none does, the chip is
 * `'unrepairable'` and both are 0. `done` stays high until the next `start`.
 *
 * The design runs on `fastClock` and `slowClock`, which are free except during `testMode`, and takes `inputs` in place of
 * its own during `testMode`. Its state is lost. The clocks stand still between trials.
 */
export function CrossingSelfRepair(options: CrossingSelfRepairOptions = {}) {
  checkOptionNames('CrossingSelfRepair', options, [
    'entries',
    'flopIds',
    'outputWidth',
    'ratio',
    'taps',
    'dummyCycles',
  ]);
  const { entries = ONE_CROSSING, flopIds = [1] } = options;
  if (!isList(flopIds) || flopIds.length === 0) refuseOption('flopIds must be a list of at least one number.');
  const lastId = flopIds.reduce((most, id) => Math.max(most, checkInteger('A flopId', id, { min: 1 })), 1);
  const outputWidth = checkInteger('outputWidth', options.outputWidth ?? 1, { min: 1 });
  const taps = checkInteger('taps', options.taps ?? 4, TAP_RANGE);
  const pace = checkPace(options);
  const { type, words, chainLength, inputWidth } = tableOf(entries, flopIds.length);
  const [Faults, FlopId, Tap] = [UInt(flopIds.length), UInt(bitsFor(lastId)), UInt(log2Ceil(taps))];
  const ports = {
    fast: Domain({
      start: Input(Bool),
      done: Output(Bool),
      status: Output(Status),
      suspects: Output(Faults),
      flopId: Output(FlopId),
      tap: Output(Tap),
      testMode: Output(Bool),
      scanEnable: Output(Bool),
      scanIn: Output(Bool),
      scanOut: Input(Bool),
      inputs: Output(UInt(inputWidth)),
      outputs: Input(UInt(outputWidth)),
    }),
    slow: Domain({}),
    fastClock: Async(Output(Bool)),
    slowClock: Async(Output(Bool)),
  };

  return Module('CrossingSelfRepair', ports, ({ fast, slow, fastClock, slowClock }) => {
    requireRelated(fast, slow);
    const sequencer = instance(TripleCaptureSequencer({ ...pace, chainLength }), { fast, slow });
    fastClock.set(sequencer.fastClock);
    slowClock.set(sequencer.slowClock);
    const { shift, sample } = sequencer.fast;

    withDomain(fast, () => {
      const index = Reg(UInt(Math.max(1, log2Ceil(words.length))), { reset: 0 });
      const dictionary = Memory(type, words.length, { init: words });
      const entry = dictionary.read(index);
      const shifted = Reg(UInt(bitsFor(chainLength)), { reset: 0 });
      when(shift.and(shifted.ne(chainLength)), () => shifted.set(shifted.add(1)));

      const stateCrc = instance(Crc64Signature());
      stateCrc.clear.set(sample);
      stateCrc.enable.set(shift);
      stateCrc.bitIn.set(fast.scanOut);
      const outputs = signatureOfWord(fast.outputs, sample);
      const matches = stateCrc.signature.eq(entry.stateSignature).and(outputs.signature.eq(entry.outputSignature));

      const status = Reg(Status, { reset: 'untested' });
      const suspects = Reg(Faults, { reset: 0 });
      const flopId = Reg(FlopId, { reset: 0 });
      const tap = Reg(Tap, { reset: 0 });
      const testMode = Reg(Bool, { reset: false });
      const hasFailed = Reg(Bool, { reset: false });
      const isDiagnosing = flopId.eq(0);
      const isSuspect = anyOf(flopIds.map((id, fault) => suspects.bit(fault).and(flopId.eq(id))));

      const state = stateMachine({
        idle: (goto) =>
          when(fast.start, () => {
            status.set('untested');
            suspects.set((1n << BigInt(flopIds.length)) - 1n);
            testMode.set(true);
            goto('clear');
          }),
        // The first load overwrites whatever a cut pulse does here.
        clear: (goto) => {
          flopId.set(0);
          tap.set(0);
          hasFailed.set(false);
          index.set(0);
          goto('launch');
        },
        launch: (goto) => {
          shifted.set(0);
          goto('apply');
        },
        apply: (goto) => when(sequencer.fast.busy.not().and(outputs.isReady), () => goto('judge')),
        judge: (goto) => {
          const end = (verdict: 'healthy' | 'repaired'): void => {
            status.set(verdict);
            testMode.set(false);
            goto('idle');
          };
          when(isDiagnosing.and(matches), () => suspects.set(suspects.and(entry.faults.not())));
          when(matches.not(), () => hasFailed.set(true));
          when(isDiagnosing.or(matches).not(), () => goto(mux(tap.eq(taps - 1), 'nextFlop', 'nextTap')))
            .elseWhen(index.ne(words.length - 1), () => {
              index.set(index.add(1));
              goto('launch');
            })
            .elseWhen(isDiagnosing.not(), () => end('repaired'))
            .elseWhen(matches.and(hasFailed.not()), () => end('healthy'))
            .otherwise(() => goto('nextFlop'));
        },
        nextTap: (goto) => {
          if (taps > 1) tap.set(tap.add(1));
          goto('pick');
        },
        nextFlop: (goto) => {
          tap.set(0);
          when(flopId.eq(lastId), () => {
            flopId.set(0);
            status.set('unrepairable');
            testMode.set(false);
            goto('idle');
          }).otherwise(() => {
            flopId.set(flopId.add(1));
            goto('pick');
          });
        },
        pick: (goto) => {
          index.set(0);
          goto(mux(isSuspect, 'launch', 'nextFlop'));
        },
      });

      sequencer.fast.start.set(state.eq('launch'));
      sequencer.fast.more.set(false);
      sequencer.fast.run.set(testMode.not());
      sequencer.fast.burst.set(entry.burst);
      fast.done.set(status.ne('untested'));
      fast.status.set(status);
      fast.suspects.set(suspects);
      fast.flopId.set(flopId);
      fast.tap.set(tap);
      fast.testMode.set(testMode);
      fast.scanEnable.set(sequencer.fast.scanEnable);
      fast.scanIn.set(entry.state.bit(shifted));
      fast.inputs.set(entry.inputs);
    });
  });
}
