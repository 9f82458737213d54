import { range, refuseOption } from '@plesio/hdl-core';
import type { Pattern, Response } from '../logic/burst.js';
import type { ScannedDesign } from '../scan/scanned-design.js';
import {
  checkFits,
  type DictionaryEntry,
  type DictionaryFault,
  type FaultDictionary,
  signaturesOf,
} from './dictionary.js';

/** A delay of `tap` + 1 buffers in the clock of one receiver. A `flopId` of 0 selects none. */
export interface RepairSetting {
  readonly flopId: number;
  readonly tap: number;
}

/** A chip on a tester, simulated or real. */
export interface Tester {
  readonly design: ScannedDesign;
  apply(pattern: Pattern): Promise<Response>;
  /** The setting stays until the next. */
  configure(setting: RepairSetting): Promise<void>;
}

export interface Diagnosis {
  /** Whether any entry has failed. */
  readonly hasFailed: boolean;
  /** If the chip has one fault of the dictionary, it is among these. */
  readonly suspects: readonly DictionaryFault[];
  /** How many entries were applied. */
  readonly applied: number;
}

export type Repair = Diagnosis & { readonly trials: number } & (
    | { readonly status: 'healthy' | 'unrepairable' }
    | (RepairSetting & { readonly status: 'repaired'; readonly flipFlop: string })
  );

const NO_REPAIR: RepairSetting = { flopId: 0, tap: 0 };

async function passes(tester: Tester, entry: DictionaryEntry): Promise<boolean> {
  const { stateSignature, outputSignature } = signaturesOf(await tester.apply(entry));
  return stateSignature === entry.stateSignature && outputSignature === entry.outputSignature;
}

/**
 * Applies the entries in turn, until a failure has been seen and one suspect is left. One that passes clears its faults. One
 * that fails clears nothing, since it may fail for a fault that it does not list, unless the dictionary is complete.
 */
export async function diagnoseCrossingFault(dictionary: FaultDictionary, tester: Tester): Promise<Diagnosis> {
  checkFits(dictionary, tester.design);
  let suspects = range(dictionary.faults.length);
  let [hasFailed, applied] = [false, 0];
  for (const entry of dictionary.entries) {
    if (hasFailed && (suspects.length <= 1 || (entry.faults.length === 0 && !dictionary.isComplete))) break;
    const [isPassed, listed] = [await passes(tester, entry), new Set(entry.faults)];
    if (isPassed || dictionary.isComplete) suspects = suspects.filter((fault) => listed.has(fault) !== isPassed);
    hasFailed ||= !isPassed;
    applied++;
  }
  return { hasFailed, suspects: suspects.map((fault) => dictionary.faults[fault]), applied };
}

/**
 * Diagnoses a chip, and tries the receivers of its suspects, each from the least delay up. The first setting that passes
 * every entry of the dictionary is left in the chip. If there is none, the chip is left without one.
 */
export async function repairCrossing(dictionary: FaultDictionary, tester: Tester): Promise<Repair> {
  const { tuning } = tester.design;
  if (!tuning) refuseOption('The clocks of this design cannot be tuned.', 'Pass it through insertClockTuning first.');
  await tester.configure(NO_REPAIR);
  const diagnosis = await diagnoseCrossingFault(dictionary, tester);
  if (!diagnosis.hasFailed) return { ...diagnosis, status: 'healthy', trials: 0 };

  // The tests of the suspects come first, since they end most trials.
  const suspects = new Set(diagnosis.suspects);
  const isTelling = ({ faults }: DictionaryEntry): number =>
    Number(faults.some((fault) => suspects.has(dictionary.faults[fault])));
  const entries = dictionary.entries.toSorted((a, b) => isTelling(b) - isTelling(a));
  const passesAll = async (): Promise<boolean> => {
    for (const entry of entries) if (!(await passes(tester, entry))) return false;
    return true;
  };
  let trials = 0;
  for (const flopId of new Set(diagnosis.suspects.map((suspect) => suspect.flopId))) {
    for (const tap of range(tuning.taps)) {
      await tester.configure({ flopId, tap });
      trials++;
      if (await passesAll())
        return { ...diagnosis, status: 'repaired', flopId, tap, flipFlop: tuning.receivers[flopId - 1], trials };
    }
  }
  await tester.configure(NO_REPAIR);
  return { ...diagnosis, status: 'unrepairable', trials };
}
