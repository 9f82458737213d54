import { bitsFor, type Bool, exempt, instance, mux, Reg, RegNext, UInt } from '@plesio/hdl-core';
import { atLeast, thresholdGate } from '../clockless/threshold-gate.js';
import { fromBits } from '../logic/bits.js';
import { chain } from '../synchronizers/chain.js';
import { ClockedStateMachine, type ClockedStateMachineOptions } from './clocked-state-machine.js';
import { isRare } from './form.js';
import { HYBRID_FORM, HybridStateMachine, type HybridStateMachineOptions } from './hybrid-state-machine.js';
import { MemoryFlag, type MemoryFlagOptions } from './memory-flag.js';
import type { NodePlan } from './node-options.js';
import { pick } from './parameters.js';
import { type Flags, recordOf, type TableTransition, type TransitionTable } from './transition-table.js';
import { RandomWatchdogTimer, TIMER_FORM, WatchdogTimer, type WatchdogTimerOptions } from './watchdog-timer.js';

export interface Machine<C extends string, E extends string, O extends string> {
  readonly effects: Flags<E>;
  readonly outputs: Flags<O>;
  readonly guardWith: (conditions: Partial<Flags<C>>) => void;
}

const MOST_KEPT = 200;

/** The nodes of a network differ in little, and a module value that they share is elaborated once. */
function shared<O extends object, M>(generator: (options: O) => M): (options: O) => M {
  const known = new Map<string, M>();
  return (options) => {
    const key = JSON.stringify(options);
    const design = known.get(key) ?? generator(options);
    if (known.size >= MOST_KEPT) known.clear();
    known.set(key, design);
    return design;
  };
}

const Clocked = shared((options: ClockedStateMachineOptions<TransitionTable>) => ClockedStateMachine(options));
const Hybrid = shared((options: HybridStateMachineOptions<TransitionTable>) => HybridStateMachine(options));
const Timer = shared((options: WatchdogTimerOptions) => WatchdogTimer(options));
const Flag = shared((options: MemoryFlagOptions) => MemoryFlag(options));

/** Places the parts of a node in the form that its plan asks for, so that the node is described once. */
export class Parts {
  constructor(private readonly plan: NodePlan) {}

  machine<S extends string, C extends string, E extends string, O extends string>(
    name: string,
    given: TransitionTable<S, C, E, O>,
  ): Machine<C, E, O>;
  machine(name: string, given: TransitionTable): Machine<string, string, string> {
    const { options, form, dwell } = this.plan;
    const rewrite = options.rewrite ?? ((row: TableTransition): TableTransition => row);
    const table = { ...given, transitions: given.transitions.flatMap((row) => rewrite(row) ?? []) };
    const design = form.isHybrid
      ? Hybrid({ table, ...pick(options, HYBRID_FORM) })
      : Clocked({ table, dwell, powerUp: options.powerUp });
    const { conditions, effects, outputs } = instance(design, { name });
    return {
      effects,
      outputs,
      guardWith: (levels) => {
        for (const condition of table.conditions) if (levels[condition]) conditions[condition].set(levels[condition]);
      },
    };
  }

  /** Gives whether it has expired. */
  timer(name: string, timeout: number | undefined, restart: Bool): Bool {
    const timer = instance(Timer({ timeout, ...pick(this.plan.options, TIMER_FORM) }), { name });
    timer.restart.set(restart);
    return timer.expired;
  }

  randomTimer(name: string, draw: { min: number; max: number; seed: number }, restart: Bool): Bool {
    const timer = instance(RandomWatchdogTimer({ ...draw, ...pick(this.plan.options, TIMER_FORM) }), { name });
    timer.restart.set(restart);
    return timer.expired;
  }

  flags(name: string, observed: UInt, clear: Bool): UInt {
    const { options, form } = this.plan;
    const shape = { width: observed.width, gateDelay: `${form.slowestGate}fs` };
    const bank = instance(Flag({ ...shape, ...pick(options, ['form', 'powerUp']) }), { name });
    bank.observed.set(observed);
    bank.clear.set(clear);
    return bank.seen;
  }

  /** At least f + 1, so one of them is correct. */
  some(flags: UInt): Bool {
    return this.threshold(flags, this.plan.system.faults + 1);
  }

  /** At least n − f, which the correct ones reach by themselves. */
  most(flags: UInt): Bool {
    const { nodes, faults } = this.plan.system;
    return this.threshold(flags, nodes - faults);
  }

  /** Pins as the guards may read them. */
  observe(name: string, pins: readonly Bool[]): UInt {
    const { form, stages } = this.plan;
    return form.isHybrid ? fromBits(pins) : chain(`${name}Stage`, fromBits(pins), stages, { init: form.initOf(0) });
  }

  /** For each wire that one machine of this node `sends`, that wire of all nodes. */
  receive<W extends string>(wires: readonly W[], sends: Flags<W>, pinsOf: (wire: W) => Bool[]): Record<W, UInt> {
    const { form, dwell } = this.plan;
    const observed = recordOf(wires, (wire) => this.observe(wire, pinsOf(wire)));
    if (form.isHybrid) return observed;

    const sent = fromBits(wires.map((wire) => sends[wire]));
    const changes = sent.ne(RegNext(sent, { init: 0, name: `${wires[0]}Before` }));
    const steadyFor = Reg(UInt(bitsFor(dwell)), { init: dwell, name: `${wires[0]}SteadyFor` });
    steadyFor.set(mux(changes, 1, mux(steadyFor.lt(dwell), steadyFor.add(1), steadyFor)));
    exempt(['multi-bit', 'reconvergence', 'divergence', 'pulse-too-narrow', 'level-used-as-event'], {
      to: Object.values<UInt>(observed),
      reason: 'a node stays in each state for two ticks, and its wires may arrive in any order within the delay bound',
      holds: isRare(changes.and(steadyFor.lt(dwell))),
    });
    return observed;
  }

  private threshold(flags: UInt, count: number): Bool {
    const { form, thresholdStyle: style } = this.plan;
    return form.isHybrid ? thresholdGate(flags, count, { style, delay: form.gateDelay }) : atLeast(flags, count);
  }
}
