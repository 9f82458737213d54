import {
  bitsFor,
  checkInteger,
  checkOptionNames,
  type Module,
  range,
  type Ratio,
  refuseOption,
} from '@plesio/hdl-core';
import { type Cell, defineRewritten, type NetlistModule } from '@plesio/hdl-core/internal';
import { type Sim, simulate, type SimulationOptions } from '@plesio/sim';
import { runOf, setPorts } from '@plesio/sim/internal';
import type { RepairSetting, Tester } from '../diagnosis/diagnose.js';
import { framesOf, type Pattern, type Response } from '../logic/burst.js';
import type { Logic } from '../logic/logic.js';
import { netlistOfDraft } from '../netlist/draft.js';
import { type ScannedDesign, testablePartsOf } from '../scan/scanned-design.js';
import { paceOf, stepsOf } from './timing.js';

const OPTIONS = ['engine', 'delays', 'flipFlops', 'seed', 'startup', 'vcd'] as const;
export type TesterOptions = Pick<SimulationOptions, (typeof OPTIONS)[number]>;

/** A test reads nothing from a black box, so one without a model may as well give 0. */
function withModel(module: NetlistModule): NetlistModule {
  if (module.external?.hasModel !== false) return module;
  const cells = module.ports.map(({ direction, net, name, source }): Cell => {
    const base = { width: module.cells[net].width, name, source };
    return direction === 'output'
      ? { ...base, kind: 'const', value: 0n }
      : direction === 'input'
        ? { ...base, kind: 'input' }
        : { ...base, kind: 'bus', drivers: [] };
  });
  return { ...module, cells, ports: module.ports.map((port, net) => ({ ...port, net })), external: undefined };
}

const views = new WeakMap<ScannedDesign, Module>();

/** The design with its clocks and resets as plain inputs. */
function viewOf(design: ScannedDesign): Module {
  const { top, modules } = testablePartsOf(design).draft;
  const plain = (): NetlistModule => ({
    ...top,
    ports: top.ports.map((port) => ({ ...port, role: 'data', domain: undefined })),
    domains: [],
    claims: [],
  });
  const view = views.get(design) ?? defineRewritten(netlistOfDraft({ top: plain(), modules: modules.map(withModel) }));
  views.set(design, view);
  return view;
}

type Levels = readonly (readonly [pin: string, level: bigint | boolean])[];

class SimulatedTester implements Tester {
  private readonly periods: readonly Ratio[];
  private readonly pace: bigint;
  private readonly logic: Logic;
  /** What lies ahead of the chain, from `scanIn` on. */
  private setting: string;

  constructor(
    readonly design: ScannedDesign,
    private readonly sim: Sim,
  ) {
    this.periods = design.clocks.map(({ period }) => period);
    this.pace = paceOf(this.periods);
    this.logic = testablePartsOf(design).inventory.logic;
    this.setting = '0'.repeat(design.tuning?.chainBits ?? 0);
    this.drive([design.pins.testMode, design.pins.mergeChains].map((pin) => [pin, true]));
  }

  async apply(pattern: Pattern): Promise<Response> {
    const { sim, pace, logic } = this;
    const { pulses, state, inputs } = this.checked(pattern);
    this.setInputs(inputs[0]);
    await this.shift(state, false);
    for (const step of stepsOf(this.periods, pulses, inputs.length === 1)) {
      if (step.wait > 0n) await sim.wait(step.wait);
      if (step.inputs !== undefined) this.setInputs(inputs[step.inputs]);
      this.drive(this.design.pins.clocks.map((pin, clock) => [pin, step.levels[clock]]));
    }
    await sim.wait(2n * pace);
    const outputs = logic.outputPins.map(({ name, width }) =>
      Array.from(this.read(name).toString(2).padStart(width, '0')).reverse().join(''),
    );
    return { outputs: outputs.join(''), state: await this.shift(state, true) };
  }

  async configure({ flopId, tap }: RepairSetting): Promise<void> {
    const { tuning, chain } = this.design;
    if (!tuning) refuseOption('The clocks of this design cannot be tuned.', 'Pass it through insertClockTuning first.');
    checkInteger('flopId', flopId, { max: tuning.receivers.length });
    checkInteger('tap', tap, { max: tuning.taps - 1 });
    const idBits = bitsFor(tuning.receivers.length);
    const bits = range(Math.max(idBits, tuning.chainBits)).map(
      (bit) => (bit < idBits ? flopId >> bit : tap >> (bit - idBits)) & 1,
    );
    if (!tuning.pins) {
      this.setting = bits.join('');
      await this.shift('0'.repeat(chain.length), false);
      return;
    }
    if (tuning.pins.tap !== undefined) this.drive([[tuning.pins.tap, BigInt(tap)]]);
    for (const bit of bits.reverse()) await this.pulse(tuning.pins.repairClock, [tuning.pins.repairIn, bit === 1]);
  }

  /** Loads a state and the setting. Returns the state that was there, if that is asked for. */
  private async shift(state: string, reads: boolean): Promise<string> {
    const { sim, pace } = this;
    const { pins, clocks } = this.design;
    this.drive([[pins.scanEnable, true]]);
    await sim.wait(pace);
    const seen: bigint[] = [];
    for (const bit of Array.from(this.setting + state).reverse()) {
      if (reads && seen.length < state.length) seen.push(this.read(pins.scanOut) >> BigInt(clocks.length - 1));
      await this.pulse(pins.testClock, [pins.scanIn, bit === '1']);
    }
    await sim.wait(pace);
    this.drive([[pins.scanEnable, false]]);
    await sim.wait(2n * pace);
    return seen.reverse().join('');
  }

  private async pulse(clock: string, data: Levels[number]): Promise<void> {
    this.drive([data]);
    await this.sim.wait(this.pace);
    this.drive([[clock, true]]);
    await this.sim.wait(this.pace);
    this.drive([[clock, false]]);
  }

  private checked(pattern: Pattern): Pattern {
    const { pulses, state, inputs } = pattern;
    const { chain, clocks } = this.design;
    const has = (bits: unknown, length: number): boolean =>
      typeof bits === 'string' && bits.length === length && !/[^01]/.test(bits);
    const width = this.logic.resting.length;
    if (!Array.isArray(pulses) || pulses.length !== clocks.length)
      refuseOption(`A pattern needs a count of pulses for each of the ${clocks.length} clocks.`);
    for (const count of pulses) checkInteger('A count of pulses', count, { max: 65_536 });
    if (!has(state, chain.length))
      refuseOption(`The state of a pattern must be a 0 or 1 for each of the ${chain.length} flip-flops.`);
    if (
      !Array.isArray(inputs) ||
      ![1, framesOf(this.periods, pattern.pulses).length].includes(inputs.length) ||
      !inputs.every((bits) => has(bits, width))
    )
      refuseOption(`The inputs of a pattern must be a list with a text of ${width} bits, or with one for each frame.`);
    return pattern;
  }

  private setInputs(bits: string): void {
    let low = 0;
    this.drive(
      this.logic.inputPins.map(({ name, width }) => [
        name,
        BigInt(
          `0b${Array.from(bits.slice(low, (low += width)))
            .reverse()
            .join('')}`,
        ),
      ]),
    );
  }

  private drive(levels: Levels): void {
    setPorts(
      runOf(this.sim),
      levels.map(([name, level]) => ({ name, bits: BigInt(level) })),
    );
  }

  /** An unknown bit is an error. */
  private read(pin: string): bigint {
    const run = runOf(this.sim);
    const handle = run.program.ports.get(pin);
    return handle ? run.read(handle, 'settled') : 0n;
  }
}

/**
 * Simulates a chip on a tester, which drives all its pins and runs each burst at the frequencies of the design's `clocks`.
 * Gives the result of the `session`.
 */
export function withTester<Result>(
  design: ScannedDesign,
  options: TesterOptions,
  session: (tester: Tester, sim: Sim) => Promise<Result>,
): Promise<Result> {
  checkOptionNames('withTester', options, OPTIONS);
  const own = { reset: 'manual', metastability: false, assertions: false, clock: '1Hz', timeout: '1000s' } as const;
  return simulate(viewOf(design), { ...options, ...own }, (_, sim) => session(new SimulatedTester(design, sim), sim));
}
