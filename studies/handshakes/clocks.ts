/** The periods of the sending and the receiving clock, and the delay of the second. All times are in picoseconds. */
export interface Timing {
  readonly sender: number;
  readonly receiver: number;
  readonly phase: number;
}

export const COINCIDENT: Timing = { sender: 1000, receiver: 1000, phase: 0 };
export const SHIFTED: Timing = { ...COINCIDENT, phase: 300 };

/** Ratios from 1:16 to 16:1: whole ones, whose edges coincide, and others, whose edges creep past each other. */
export const SWEEP: readonly Timing[] = [1000, 1013, 1250, 1499, 2000, 2713, 4000, 7919, 16_000].flatMap((slow) =>
  [0, 300].flatMap((phase) => [
    { sender: 1000, receiver: slow, phase },
    { sender: slow, receiver: 1000, phase },
  ]),
);

export const SWEPT = `${SWEEP.length} pairs of clocks from 1:16 to 16:1`;

const shapesOf = ({ sender, receiver, phase }: Timing) =>
  [`${sender}ps`, { frequency: `${receiver}ps`, phase: `${phase}ps` }] as const;

// The published counts leave metastability out.
export function talking(timing: Timing) {
  const [talker, listener] = shapesOf(timing);
  return { clocks: { talker, listener }, metastability: false };
}

export function crossing(timing: Timing) {
  const [source, destination] = shapesOf(timing);
  return { clocks: { source, destination }, metastability: false };
}

export const picoseconds = (femtoseconds: bigint): number => Number(femtoseconds) / 1000;

export const differences = (values: readonly number[]): number[] =>
  values.slice(1).map((value, index) => value - values[index]);

/** All that `measure` finds over the sweep. */
export async function swept(measure: (timing: Timing) => Promise<number[]>): Promise<number[]> {
  const found: number[] = [];
  for (const timing of SWEEP) found.push(...(await measure(timing)));
  return found;
}
