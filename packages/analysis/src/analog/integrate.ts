// The equations of a chain of latches, and their solution. Times are in picoseconds, and the supply is 1 V.

export interface LatchModel {
  readonly stages: number;
  readonly gain: number;
  /** By stage. */
  readonly nodeTimes: readonly number[];
  readonly outputTime: number;
  readonly pulse: number;
  readonly edge: number;
  readonly step: number;
  /** The number of steps from 0 to the end. */
  readonly steps: number;
  readonly periodic: boolean;
  readonly low: number;
  readonly high: number;
}

export interface Stimulus {
  readonly dataEdge: number;
  /** By stage. By default each closes at the end of its pulse. */
  readonly closings?: readonly (number | undefined)[];
  /** A point of the time grid, and the voltages there. By default the start, with every latch at 0. */
  readonly from?: { readonly index: number; readonly state: ArrayLike<number> };
}

export interface StageResult {
  /** The bit that it holds in the end. A run that starts after the stage has opened again cannot tell. */
  readonly outcome?: boolean;
  /** In picoseconds from 0: when it last left the undecided band, if it did in this run and has stayed out. */
  readonly settlingTime?: number;
  /** It is still inside the band in the end. */
  readonly isUndecided: boolean;
}

export interface Run {
  readonly dataEdge: number;
  readonly stages: readonly StageResult[];
  /** The grid point at which it starts. */
  readonly first: number;
  /** For each grid point from there, and each stage: the two nodes of its loop, and its output. */
  readonly voltages: Float64Array;
}

export const NODES_PER_STAGE = 3;

export function stateAt({ stages, first, voltages }: Run, index: number): Float64Array {
  const size = NODES_PER_STAGE * stages.length;
  return voltages.subarray((index - first) * size, (index - first + 1) * size);
}

/** A smooth step from 0 to 1 with its middle at time 0. */
function ramp(time: number, edge: number): number {
  const part = time / edge + 0.5;
  return part <= 0 ? 0 : part >= 1 ? 1 : part * part * (3 - 2 * part);
}

/** Writes the data and how far each stage is open. */
function drive(model: LatchModel, { dataEdge, closings }: Stimulus, time: number, into: Float64Array): void {
  const { stages, pulse, edge, periodic } = model;
  into[stages] = ramp(time - dataEdge, edge);
  for (let stage = 0; stage < stages; stage++) {
    const opening = stage * pulse;
    const repeats = periodic && stage < stages - 1 ? Math.floor((time - opening + edge / 2) / (2 * pulse)) : 0;
    const own = time - 2 * pulse * Math.max(0, repeats);
    into[stage] = ramp(own - opening, edge) - ramp(own - (closings?.[stage] ?? opening + pulse), edge);
  }
}

function slopes(model: LatchModel, inputs: Float64Array, state: Float64Array, into: Float64Array): void {
  const { stages, gain, nodeTimes, outputTime } = model;
  for (let stage = 0, at = 0; stage < stages; stage++, at += NODES_PER_STAGE) {
    // An inverter is 0.5 − 0.5·tanh(gain·(2v − 1)), in its cheaper form.
    const notA = 1 / (1 + Math.exp(gain * (4 * state[at] - 2)));
    const notB = 1 / (1 + Math.exp(gain * (4 * state[at + 1] - 2)));
    const data = stage === 0 ? inputs[stages] : state[at - 1];
    into[at] = (inputs[stage] * data + (1 - inputs[stage]) * notB - state[at]) / nodeTimes[stage];
    into[at + 1] = (notA - state[at + 1]) / nodeTimes[stage];
    into[at + 2] = (notB - state[at + 2]) / outputTime;
  }
}

function observe(model: LatchModel, first: number, voltages: Float64Array, stage: number): StageResult {
  const { stages, steps, step, pulse, edge, periodic, low, high } = model;
  const reopens = periodic && stage < stages - 1;
  const horizon = reopens ? Math.min(steps, Math.floor(((stage + 2) * pulse - edge / 2) / step)) : steps;
  if (horizon < first) return { isUndecided: false };
  const difference = (index: number): number => {
    const at = NODES_PER_STAGE * ((index - first) * stages + stage);
    return voltages[at] - voltages[at + 1];
  };
  const isInside = (value: number): boolean => value > -low && value < high;
  let last = horizon;
  while (last >= first && !isInside(difference(last))) last--;
  const outcome = difference(horizon) > 0;
  if (last === horizon || last < first) return { outcome, isUndecided: last === horizon };
  const [inside, outside] = [difference(last), difference(last + 1)];
  const part = ((outside > 0 ? high : -low) - inside) / (outside - inside);
  return { outcome, settlingTime: (last + part) * step, isUndecided: false };
}

/** Classical Runge-Kutta. The step is fixed, so that a run can start from a mix of the states of two others. */
export function integrate(model: LatchModel, stimulus: Stimulus): Run {
  const { stages, step, steps } = model;
  const size = NODES_PER_STAGE * stages;
  const first = stimulus.from?.index ?? 0;
  const voltages = new Float64Array((steps - first + 1) * size);
  const [state, trial, k1, k2, k3, k4] = Array.from({ length: 6 }, () => new Float64Array(size));
  const inputs = new Float64Array(stages + 1);
  state.set(stimulus.from?.state ?? state.map((_, node) => Number(node % NODES_PER_STAGE === 1)));
  voltages.set(state);
  const probe = (along: Float64Array, span: number, into: Float64Array): void => {
    for (let node = 0; node < size; node++) trial[node] = state[node] + span * along[node];
    slopes(model, inputs, trial, into);
  };

  drive(model, stimulus, first * step, inputs);
  for (let index = first; index < steps; index++) {
    slopes(model, inputs, state, k1);
    drive(model, stimulus, (index + 0.5) * step, inputs);
    probe(k1, step / 2, k2);
    probe(k2, step / 2, k3);
    drive(model, stimulus, (index + 1) * step, inputs);
    probe(k3, step, k4);
    for (let node = 0, at = (index + 1 - first) * size; node < size; node++)
      voltages[at + node] = state[node] += (step / 6) * (k1[node] + 2 * (k2[node] + k3[node]) + k4[node]);
  }
  const results = Array.from({ length: stages }, (_, stage) => observe(model, first, voltages, stage));
  return { dataEdge: stimulus.dataEdge, stages: results, first, voltages };
}
