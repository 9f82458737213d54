import { checkChoice, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { createHash } from 'node:crypto';
import { crc64 } from '@plesio/stdlib-cdc';
import { type CrossingFault, receiversOf } from '../faults/crossings.js';
import { type CrossingTests, searchesOf } from '../generate/generate.js';
import { byBurst, type Pattern, type Response } from '../logic/burst.js';
import { FaultSimulator, type PathChange } from '../logic/fault-simulator.js';
import { forEachLane, inGroups } from '../logic/lanes.js';
import { partsOf, type ScannedDesign } from '../scan/scanned-design.js';
import { selectPatterns } from './selection.js';

/** In 16 hexadecimal digits. */
export interface Signatures {
  /** Of the chain as it is shifted out, its last flip-flop first. */
  readonly stateSignature: string;
  /** Of the outputs. */
  readonly outputSignature: string;
}

export interface DictionaryEntry extends Pattern, Signatures {
  /** Places in the dictionary's `faults`. A chip with one of them fails this entry. */
  readonly faults: readonly number[];
}

export interface DictionaryFault extends CrossingFault {
  /** Selects the clock delay of its receiver. */
  readonly flopId: number;
}

/** Plain data, from which a failing chip's fault can be looked up. */
export interface FaultDictionary {
  readonly design: string;
  /** A hash of the chain and the logic that the entries were made for. */
  readonly fingerprint: string;
  /** Whether each entry lists every fault that fails it. */
  readonly isComplete: boolean;
  /** Those that are detected. */
  readonly faults: readonly DictionaryFault[];
  /** First those that tell faults apart, and then the guards and the top-off, which confirm a repair. */
  readonly entries: readonly DictionaryEntry[];
}

export interface DictionaryOptions {
  /**
   * Lists every fault that fails an entry by the rule on cycles, so that a failure narrows the suspects too. That is sound
   * only for chips that follow this rule. By default an entry lists only the faults that it was made for.
   */
  readonly faultSimulation?: boolean;
  readonly onProgress?: (message: string) => void;
}

const hex = (bits: string): string => crc64(bits).toString(16).padStart(16, '0');

export const signaturesOf = ({ state, outputs }: Response): Signatures => ({
  stateSignature: hex(Buffer.from(state, 'latin1').reverse().toString('latin1')),
  outputSignature: hex(outputs),
});

function fingerprintOf(design: ScannedDesign): string {
  const { gates, next, outputs, clockOf } = partsOf(design).inventory.logic;
  const logic = [gates.left.subarray(0, gates.size), gates.right.subarray(0, gates.size), next, outputs, clockOf];
  return createHash('sha256')
    .update(logic.map((part) => part.join()).join(' '))
    .digest('hex')
    .slice(0, 16);
}

export function checkFits(dictionary: FaultDictionary, design: ScannedDesign): void {
  const { design: name, fingerprint } = Object(dictionary) as Partial<FaultDictionary>;
  if (fingerprint === undefined)
    refuseOption('Expected a fault dictionary.', 'Pass what buildFaultDictionary or readFaultDictionary returns.');
  if (fingerprint !== fingerprintOf(design))
    refuseOption(`The dictionary was made for ${name ?? ''} with other logic than this design has.`, 'Build it again.');
}

/** For each pattern, the response of a good chip, and the places of the faults that change it. */
export function simulatePatterns(
  design: ScannedDesign,
  patterns: readonly Pattern[],
  faults: readonly PathChange[] = [],
): { response: Response; failing: number[] }[] {
  const { logic, clocks } = partsOf(design).inventory;
  const periods = clocks.map(({ period }) => period);
  const results = new Array<{ response: Response; failing: number[] }>(patterns.length);
  for (const places of byBurst(patterns).flatMap((same) => inGroups(same))) {
    const simulator = new FaultSimulator(
      logic,
      periods,
      places.map((place) => patterns[place]),
    );
    places.forEach((place, lane) => (results[place] = { response: simulator.response(lane), failing: [] }));
    faults.forEach((fault, index) =>
      forEachLane(simulator.failing(fault), (lane) => results[places[lane]].failing.push(index)),
    );
  }
  return results;
}

/** Chooses patterns that tell the detected faults apart, and stores each with the signatures of a good chip. */
export function buildFaultDictionary(tests: CrossingTests, options: DictionaryOptions = {}): FaultDictionary {
  checkOptionNames('buildFaultDictionary', options, ['faultSimulation', 'onProgress']);
  const isComplete = checkChoice('faultSimulation', options.faultSimulation ?? false, [true, false]);
  const { paths } = searchesOf(tests);
  const { design } = tests;
  const { inventory, draft } = partsOf(design);
  const flopIds = new Map(receiversOf(inventory).map((receiver, place) => [receiver, place + 1]));
  const detected = [...paths.keys()].filter((fault) => tests.faults[fault].verdict === 'detected');
  const places = new Map(detected.map((fault, place) => [fault, place]));

  const listed = [
    ...selectPatterns(tests, options.onProgress),
    ...[...tests.guards, ...tests.topOff].map((pattern) => ({ pattern, faults: [] })),
  ];
  const results = simulatePatterns(
    design,
    listed.map(({ pattern }) => pattern),
    isComplete ? detected.map((fault) => paths[fault]) : [],
  );
  return {
    design: draft.original.name,
    fingerprint: fingerprintOf(design),
    isComplete,
    faults: detected.map((fault) => {
      const { from, to, edge } = tests.faults[fault];
      return { from, to, edge, flopId: flopIds.get(paths[fault].to) ?? 0 };
    }),
    entries: listed.map(({ pattern, faults }, index) => ({
      ...pattern,
      ...signaturesOf(results[index].response),
      faults: isComplete ? results[index].failing : faults.map((fault) => places.get(fault) ?? 0),
    })),
  };
}
