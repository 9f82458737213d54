// Circuits with one safeguard taken out. Each must fail, and its sound twin must pass.
import { Async, Bool, connect, gate, Input, instance, Module, Output } from 'plesio';
import { HandshakeMemory, OpenRingClock } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { monitorPulses } from 'plesio/testing';
import { benchOf } from './bench.js';
import { randomSystems } from './random-systems.js';
import type { Kind, System } from './systems.js';

export interface Control {
  readonly name: string;
  readonly kind: Kind;
  /** What the failure must say. */
  readonly symptom: RegExp;
  readonly change?: Partial<System>;
  readonly sabotage?: (sim: Sim) => void;
}

/** What the flip-flops of an exchange show is replaced by what a latch would. */
function latchAccess(sim: Sim, exchange: string): void {
  const [request, ...fields] = ['request', 'access_writeData', 'access_write', 'access_address'].map(
    (wire) => `${exchange}.client_${wire}`,
  );
  const follow = (): void => {
    if (sim.levels(request) === '0')
      sim.force(`${exchange}.held`, parseInt(fields.map((field) => sim.levels(field)).join(''), 2));
  };
  for (const wire of [request, ...fields]) sim.watch(wire, follow);
}

export const CONTROLS: readonly Control[] = [
  {
    name: 'a latch for the access of a pipelined exchange',
    kind: 'crossbar',
    symptom: /Wrong access|Set-up violation|an access holds from its request/,
    sabotage: (sim) => [0, 1].forEach((index) => latchAccess(sim, `system.shared0.exchange${index}`)),
  },
  {
    name: "an arbiter that does not wait for the other client's acknowledge",
    kind: 'crossbar',
    symptom: /a request came to a busy memory/,
    sabotage: (sim) => [0, 1].forEach((side) => sim.force(`system.shared0.arbiter.node0Grant${side}.busy`, false)),
  },
  {
    name: 'a matched delay below its bound',
    kind: 'crossbar',
    symptom: /Set-up violation .*memory\.captured/,
    change: { requestDelay: '100ps', unchecked: true },
  },
  {
    name: 'a skip that does not wait for a read',
    kind: 'posted',
    symptom: /Wrong word/,
    sabotage: (sim) => sim.force('system.access.skip.ready0', true),
  },
  {
    name: 'no latch for select',
    kind: 'conditional',
    // A skip starts the next cycle's access, or an access also becomes a skip.
    symptom: /Set-up violation .*memory\.captured|a cycle is one access or one skip/,
    sabotage: (sim) => sim.force('system.access.selectOpen', true),
  },
  {
    name: 'outputs too slow for the set-up of the memory',
    kind: 'always',
    symptom: /Set-up violation .*memory\.captured/,
    change: { timing: { outputLogic: '1300ps' }, cycleTimes: [600], unchecked: true },
  },
  {
    name: 'more logic behind readData than the timing states',
    kind: 'always',
    symptom: /Set-up violation .*processor0\.sample/,
    change: { actual: { inputLogic: '260ps' } },
  },
];

/** For each of some random programs on slow memories, the message of its failure, or nothing. */
export async function failuresOf(control: Control, count: number, isBroken: boolean): Promise<(string | undefined)[]> {
  const { kind, change, sabotage } = control;
  const processors = kind === 'crossbar' ? 2 : 1;
  const failures: (string | undefined)[] = [];
  for (const { programs } of randomSystems({ kind, processors, memories: 1 }, count, 30)) {
    const system = { kind, programs, halfPeriods: [600, 730].slice(0, processors), cycleTimes: [6000] };
    const run = isBroken ? benchOf({ ...system, ...change })({ sabotage }) : benchOf(system)();
    failures.push(await run.then(() => undefined).catch((error: unknown) => String(error)));
  }
  return failures;
}

/** In picoseconds: the shortest high phase and period with an AND in place of a passivator's C-element. */
export function clockOfAndPassivator(halfPeriod: string, cycleTime: string): Promise<{ high: number; period: number }> {
  const design = Module('AndPassivator', { reset: Async(Input(Bool)), clock: Async(Output(Bool)) }, (io) => {
    const ring = instance(OpenRingClock({ halfPeriod }));
    const memory = instance(HandshakeMemory({ cycleTime }));
    for (const part of [ring, memory]) part.reset.set(io.reset);
    const options = { delay: '200ps', style: 'transport', init: false } as const;
    const both = gate([ring.port.request, memory.active.ready], ([request, ready]) => request.and(ready), options);
    for (const wire of [ring.port.acknowledge, memory.active.request, io.clock]) wire.set(both);
    ring.processor.select.set(1);
    ring.processor.access.set({ address: 0, write: false, writeData: 0 });
    connect(ring.port.access, memory.active.access);
    connect(memory.active.readData, ring.port.readData);
  });
  return simulate(design, { assertions: false }, async (dut, sim) => {
    const pulses = monitorPulses(sim, dut.clock);
    await sim.edge(dut.clock, 'rising', 2);
    return { high: pulses.high.min / 1000, period: pulses.period.min / 1000 };
  });
}
