// Chen et al., "A Comprehensive Approach to Modeling, Characterizing and Optimizing for Metastability in FPGAs", §3.
import { type FlipFlopTiming, refuseOption } from '@plesio/hdl-core';
import { type Balance, bisectTime, defaultBracket } from './input-time.js';
import { integrate, type Run } from './integrate.js';
import { AnalogLatchChain, modelOf } from './latch-chain.js';
import { fitDecay } from './regression.js';

/** Times are in picoseconds. */
export interface LatchConstants {
  /** The time that balances it: of the data edge for the master, and of its own closing edge for the slave. */
  readonly critical: number;
  readonly tau: number;
  /** The distance from `critical` at which the fitted line gives no extra delay. */
  readonly halfWindow: number;
  /** How much later the output settles, by the distance from `critical`. The farthest comes first. */
  readonly curve: readonly { readonly distance: number; readonly extraDelay: number }[];
}

export interface FlopCharacteristics {
  /** In picoseconds, for data that comes early. */
  readonly clockToOutput: number;
  readonly master: LatchConstants;
  readonly slave: LatchConstants;
  /** The master's constants, for the `timing` of a register. `setup` and `hold` just cover its window. */
  readonly timing: FlipFlopTiming;
}

const POINTS_PER_DECADE = 2;
/** Only the deepest two decades are fitted, since the curve bends where the delay sets in. */
const FITTED_POINTS = 2 * POINTS_PER_DECADE + 1;
/** Nearer than so many brackets, rounding shows. */
const NEAREST = 500;
/** The least extra delay, in time constants, that counts as deep. */
const DEEP = 3;

const outputTimeOf = ({ stages }: Run): number => stages[1].settlingTime ?? Infinity;

interface Sweep {
  readonly name: string;
  readonly runAt: (time: number) => Run;
  readonly balance: Balance;
  /** From the balance to the first point. Its sign is the side on which the data is taken. */
  readonly reach: number;
  /** When the output settles if the latch is not upset. */
  readonly nominal: number;
  readonly latest: number;
}

function constantsOf({ name, runAt, balance: { critical, bracket }, reach, nominal, latest }: Sweep): LatchConstants {
  const curve: { distance: number; extraDelay: number }[] = [];
  for (let offset = reach; Math.abs(offset) > NEAREST * bracket; offset /= 10 ** (1 / POINTS_PER_DECADE)) {
    const time = critical + offset;
    const settled = outputTimeOf(runAt(time));
    if (settled > latest) break;
    curve.push({ distance: Math.abs(time - critical), extraDelay: settled - nominal });
  }
  const deep = curve.slice(-FITTED_POINTS);
  const { tau, window } = fitDecay(deep.map(({ distance, extraDelay }) => [Math.log(distance), extraDelay]));
  if (!(deep.length === FITTED_POINTS && tau > 0 && deep[0].extraDelay > DEEP * tau))
    refuseOption(`The ${name} has too little time to show deep metastability.`, 'Lengthen pulse and duration.');
  return { critical, tau, halfWindow: window, curve };
}

/** Measures the delay and the metastability constants of a flip-flop: a chain of two stages, a master and a slave. */
export function characterizeFlop(chain: AnalogLatchChain = new AnalogLatchChain()): FlopCharacteristics {
  const model = modelOf(chain);
  const { stages, pulse, edge } = model;
  if (stages !== 2) refuseOption(`A flip-flop is a chain of 2 stages, not of ${stages}.`);

  const withData = (dataEdge: number): Run => integrate(model, { dataEdge });
  const balance = bisectTime(withData, 0, defaultBracket(model));
  const nominal = outputTimeOf(withData(pulse / 2));
  const reach = pulse / 10;
  // Beyond that, the slave begins to close.
  const latest = 2 * pulse - edge / 2;
  const master = constantsOf({ name: 'master', runAt: withData, balance, reach: -reach, nominal, latest });

  // The master only gives the slave an input of the right shape, and the slave's closing edge moves against that.
  const { distance, extraDelay } =
    master.curve.findLast((point) => nominal + point.extraDelay < 1.5 * pulse) ?? master.curve[0];
  const withClosing = (closing: number): Run =>
    integrate(model, { dataEdge: master.critical - distance, closings: [undefined, closing] });
  const slave = constantsOf({
    name: 'slave',
    runAt: withClosing,
    balance: bisectTime(withClosing, 1, [pulse, 2 * pulse]),
    reach,
    nominal: nominal + extraDelay,
    latest: model.steps * model.step,
  });

  const [clockToOutput, middle] = [nominal - pulse, master.critical - pulse];
  const text = (picoseconds: number): string => `${picoseconds.toFixed(3)}ps`;
  const timing = {
    clockToOutput: text(clockToOutput),
    setup: text(Math.max(0, master.halfWindow - middle)),
    hold: text(Math.max(0, master.halfWindow + middle)),
    tau: text(master.tau),
    halfWindow: text(master.halfWindow),
    balance: text(middle),
  };
  return { clockToOutput, master, slave, timing };
}
