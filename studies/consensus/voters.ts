// Three correct replicas give a pulse in their own cycle 1, on clocks that are up to two cycles apart.
import { Async, Bool, Domain, instance, Module, Output, range, RegNext, withDomain } from 'plesio';
import { MajorityVoter } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { COMPARISON, compared, type Table } from '../support/study.js';
import { THESIS } from './cost.js';

const Replica = Domain({ pulse: Output(Bool) }, { reset: 'async' });

const BothVoters = Module(
  'BothVoters',
  { replica0: Replica, replica1: Replica, replica2: Replica, plain: Async(Output(Bool)) },
  ({ replica0, replica1, replica2, plain }) => {
    const direct = instance(MajorityVoter({ type: Bool }));
    [replica0, replica1, replica2].forEach((replica, index) => {
      const pulse = withDomain(replica, () => {
        const hasStarted = RegNext(Bool.of(true), { reset: false, name: `hasStarted${index}` });
        return RegNext(hasStarted.not(), { reset: false, name: `pulse${index}` });
      });
      replica.pulse.set(pulse);
      direct.votes[index].set(pulse);
    });
    plain.set(direct.value);
  },
);

const PERIOD = 10;
const SIGNALS = ['replica0_pulse', 'replica1_pulse', 'replica2_pulse', 'plain'];

/** For each signal, the times of its rises and falls in nanoseconds. `early` moves node 0 ahead. */
export function pulsesUnderSkew(early = 0): Promise<Record<string, number[]>> {
  const clock = (late: number) => ({ frequency: `${PERIOD}ns`, phase: `${late}ns` });
  const clocks = {
    replica0: clock(PERIOD - early),
    replica1: clock(2 * PERIOD),
    replica2: clock(0),
  };
  return simulate(BothVoters, { clocks, reset: 'manual', engine: 'timed' }, async (_, sim) => {
    const edges = SIGNALS.map((signal): [string, number[]] => [signal, []]);
    for (const [signal, times] of edges) sim.watch(signal, (_, now) => times.push(Number(now) / 1e6));
    await sim.wait(`${10 * PERIOD}ns`);
    return Object.fromEntries(edges);
  });
}

export const highTime = (edges: readonly number[]): number =>
  range(edges.length).reduce((sum, index) => sum + (index % 2 === 0 ? -edges[index] : edges[index]), 0);

export async function voterTable(): Promise<Table> {
  const [exact, spiked] = [await pulsesUnderSkew(), await pulsesUnderSkew(0.5)];
  const names = ['Node 0', 'Node 1', 'Node 2', 'Plain vote'];
  const cycles = (published: number, edges: readonly number[]) =>
    ({ published, measured: highTime(edges) / PERIOD, how: 'simulated' }) as const;
  return {
    title: `A pulse of one cycle from three skewed replicas (${THESIS})`,
    columns: COMPARISON,
    rows: [compared('Cycles for which the plain vote is high', cycles(0, exact.plain))],
    notes: [`With node 0 half a nanosecond early, the plain vote shows a spike of ${highTime(spiked.plain)} ns.`],
    plots: [
      {
        name: 'voters',
        title: 'Skew makes a plain vote lose a pulse',
        x: { label: 'Time, ns' },
        y: { label: 'Levels, stacked' },
        series: SIGNALS.map((signal, row) => {
          const low = 1.5 * (SIGNALS.length - 1 - row);
          const corners = spiked[signal].flatMap((time, index) => [
            [time, low + (index % 2)] as const,
            [time, low + 1 - (index % 2)] as const,
          ]);
          return { name: names[row], points: [[0, low] as const, ...corners, [10 * PERIOD, low] as const] };
        }),
      },
    ],
  };
}
