import { partsOf, type ScannedDesign } from '../scan/scanned-design.js';
import { checkFits, type FaultDictionary, simulatePatterns } from './dictionary.js';

export interface DiagnosticResolution {
  /** For each fault of the dictionary, how many suspects are left if it is the true one, itself included. */
  readonly classes: readonly number[];
  /** Their mean, or 0 without faults. */
  readonly expectation: number;
}

/** How far diagnosis narrows each fault down, by fault simulation of the whole dictionary. */
export function diagnosticResolution(design: ScannedDesign, dictionary: FaultDictionary): DiagnosticResolution {
  checkFits(dictionary, design);
  const { faults, isComplete } = dictionary;
  const places = new Map(partsOf(design).inventory.flipFlops.map(({ name }, place) => [name, place]));
  const paths = faults.map(
    ({ from, to, edge }) =>
      ({ from: places.get(from) ?? 0, to: places.get(to) ?? 0, level: edge === 'rise' ? 1 : 0 }) as const,
  );
  const entries = dictionary.entries.filter((entry) => entry.faults.length > 0);

  // By fault: the true faults under which it stays a suspect, and how many entries it fails.
  const shadows = new Map<number, readonly number[]>();
  const failures = faults.map(() => 0);
  simulatePatterns(design, entries, paths).forEach(({ failing }, index) => {
    const fails = new Set(failing);
    for (const fault of failing) failures[fault]++;
    for (const fault of entries[index].faults)
      shadows.set(fault, shadows.get(fault)?.filter((other) => fails.has(other)) ?? failing);
  });
  const classes = faults.map(() => 0);
  for (const [suspect, truths] of shadows)
    for (const truth of truths) if (!isComplete || failures[truth] === failures[suspect]) classes[truth]++;
  return { classes, expectation: classes.reduce((sum, size) => sum + size, 0) / Math.max(1, classes.length) };
}
