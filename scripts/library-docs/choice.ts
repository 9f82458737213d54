import { elaborate, type Module, range, type UIntType } from 'plesio';
import * as lib from 'plesio/lib';
import { type InDomain, type InputPort, type OutputPort, type Sim, simulate } from 'plesio/sim';
import { monitor, receive, send, type StreamInput, type StreamOutput } from 'plesio/testing';
import { flatten, operandsOf, postOrder } from '@plesio/hdl-core/internal';
import { table } from './markdown.js';

interface Figures {
  readonly latency: number;
  /** Sending cycles for each item. A block without `ready` has a contract in its place. */
  readonly interval?: number;
}

interface Need {
  readonly need: string;
  readonly use: string;
  readonly design: Module;
  readonly measure: () => Promise<Figures>;
  readonly contract?: string;
}

const PERIOD_FS = 10_000_000;
const WORDS = 60;

/** Equal clocks, the second a little later, so that no edges coincide. */
const timing = <A extends string, B extends string>(from: A, to: B) => ({
  metastability: false,
  clocks: { [from]: '10ns', [to]: { frequency: '10ns', phase: '3ns' } } as Record<A | B, string>,
});

async function edgesUntil(sim: Sim, domain: InDomain, hasArrived: () => boolean): Promise<number> {
  const start = sim.cycles(domain);
  await sim.until(hasArrived, { domain });
  return sim.cycles(domain) - start;
}

/** From the edge that takes one cycle of `start`. */
async function event(sim: Sim, start: InputPort<boolean>, arrived: OutputPort<boolean>): Promise<Figures> {
  await sim.tick(20, start);
  start.set(true);
  await sim.tick(1, start);
  start.set(false);
  return { latency: await edgesUntil(sim, arrived, () => arrived.get()) };
}

async function stream(sim: Sim, push: StreamInput<number>, pop: StreamOutput<number>): Promise<Figures> {
  await sim.tick(20, push);
  await send(push, [0]);
  const latency = await edgesUntil(sim, pop, () => pop.valid.get());
  await receive(pop, 1);
  const { times } = monitor(pop);
  await Promise.all([send(push, range(2 * WORDS + 2)), receive(pop, 2 * WORDS + 2)]);
  return { latency, interval: Number(times[2 * WORDS] - times[WORDS]) / PERIOD_FS / WORDS };
}

const row = <M extends Module>(
  need: string,
  use: string,
  design: M,
  measure: (design: M) => Promise<Figures>,
  contract?: string,
): Need => ({ need, use, design, measure: () => measure(design), contract });

const handshake = (design: ReturnType<typeof lib.TwoPhaseHandshake<false>>): Promise<Figures> =>
  simulate(design, timing('talker', 'listener'), async ({ talker, listener }, sim) => {
    const { latency } = await event(sim, talker.start, listener.pulse);
    talker.start.set(true);
    const arrivals: number[] = [];
    while (arrivals.length <= WORDS) {
      await sim.tick(1, listener);
      if (listener.pulse.get()) arrivals.push(sim.cycles(listener));
    }
    return { latency, interval: (arrivals[WORDS] - arrivals[WORDS / 2]) / (WORDS / 2) };
  });

const fifo = (design: ReturnType<typeof lib.DualClockFifo<UIntType<8>, false>>): Promise<Figures> =>
  simulate(design, timing('write', 'read'), ({ write, read }, sim) => stream(sim, write.push, read.pop));

const NEEDS: readonly Need[] = [
  row(
    'A level, or a Gray-coded count',
    '`synchronize(signal)`',
    lib.Synchronizer(),
    (design) =>
      simulate(design, { clock: '10ns', metastability: false }, async (dut, sim) => {
        dut.in.set(true);
        return { latency: await edgesUntil(sim, dut.out, () => dut.out.get()) };
      }),
    'each level for 2 receiving periods',
  ),
  row(
    'Pulses that come seldom',
    '`crossPulse(pulse, { from, to })`',
    lib.PulseCrossing(),
    (design) =>
      simulate(design, timing('source', 'destination'), (dut, sim) =>
        event(sim, dut.source.pulse, dut.destination.pulse),
      ),
    '2 receiving periods apart',
  ),
  row('Events, none lost at any ratio', '`TwoPhaseHandshake`', lib.TwoPhaseHandshake(), handshake),
  row(
    'A pulse shorter than a cycle, from no clock',
    '`PulseCatcher`',
    lib.PulseCatcher(),
    (design) =>
      simulate(design, { clock: '10ns', metastability: false }, async (dut, sim) => {
        await sim.tick(4);
        for (const level of [true, false]) {
          await sim.wait('1ns');
          dut.in.set(level);
        }
        return { latency: await edgesUntil(sim, dut.pulse, () => dut.pulse.get()) };
      }),
    '5 receiving periods apart',
  ),
  row('The latest value of a word', '`crossValue(value, { from, to })`', lib.StatusCrossing(), (design) =>
    simulate(design, timing('source', 'destination'), async ({ source, destination }, sim) => {
      // Each word is the number of the edge at which it can be taken.
      const samples: { taken: number; shown: number }[] = [];
      while (samples.length <= 10) {
        source.data.set(sim.cycles(source) + 1);
        await sim.tick(1, source);
        await sim.tick(1, destination);
        const taken = destination.data.get();
        if (taken !== (samples.at(-1)?.taken ?? 0)) samples.push({ taken, shown: sim.cycles(source) });
      }
      const { taken, shown } = samples[10];
      return { latency: shown - taken + 1, interval: (taken - samples[5].taken) / 5 };
    }),
  ),
  row(
    'Words that come seldom, with no back-pressure',
    '`ValueCrossing`',
    lib.ValueCrossing(),
    (design) =>
      simulate(design, timing('source', 'destination'), (dut, sim) =>
        event(sim, dut.source.valid, dut.destination.valid),
      ),
    'over 3 receiving periods apart',
  ),
  row(
    'A slow stream, in little logic',
    "`HandshakePush({ protocol: 'two-phase' })`",
    lib.HandshakePush({ protocol: 'two-phase' }),
    (design) =>
      simulate(design, timing('talker', 'listener'), (dut, sim) => stream(sim, dut.talker.push, dut.listener.pop)),
  ),
  row('A stream at full rate', '`crossStream(stream, { from, to })`', lib.DualClockFifo(), fifo),
  row(
    'The same with least delay',
    "`DualClockFifo({ depth: 8, timing: 'direct' })`",
    lib.DualClockFifo({ depth: 8, timing: 'direct' }),
    fifo,
  ),
  row(
    'Bursts into a clock that keeps up',
    '`StreamSynchronizer`',
    lib.StreamSynchronizer(),
    (design) =>
      simulate(design, timing('source', 'destination'), (dut, sim) =>
        event(sim, dut.source.valid, dut.destination.valid),
      ),
    'on average 1 receiving period apart',
  ),
  row(
    'A stream between clocks of one PLL',
    '`SlowToFastStream`, `FastToSlowStream`',
    lib.SlowToFastStream(),
    (design) =>
      simulate(design, { metastability: false, clocks: { source: '10ns', destination: '5ns' } }, (dut, sim) =>
        stream(sim, dut.source.push, dut.destination.pop),
      ),
  ),
  row(
    'A reset',
    '`synchronizeReset(request)`',
    lib.ResetSynchronizer(),
    (design) =>
      simulate(design, { clock: '10ns', metastability: false }, async (dut, sim) => {
        dut.request.set(true);
        await sim.tick();
        dut.request.set(false);
        return { latency: await edgesUntil(sim, dut.reset, () => !dut.reset.get()) };
      }),
    'any',
  ),
];

/** Without what only assertions read. */
function costOf(design: Module): string {
  const { cells, ports } = flatten(elaborate(design));
  const outputs = ports.filter(({ direction }) => direction !== 'input').map(({ net }) => net);
  const live = postOrder(cells.length, outputs, (net) => operandsOf(cells[net])).map((net) => cells[net]);
  const flipFlops = live.reduce((sum, cell) => sum + (cell.kind === 'register' ? cell.width : 0), 0);
  const words = live.reduce((sum, cell) => sum + (cell.kind === 'memory' ? cell.depth : 0), 0);
  return words === 0 ? String(flipFlops) : `${flipFlops}, and ${words} words of RAM`;
}

export async function choiceTable(): Promise<string> {
  const rows: string[][] = [];
  for (const { need, use, design, measure, contract } of NEEDS) {
    const { latency, interval } = await measure();
    const rate = contract ?? (interval === 1 ? 'one in every cycle' : `one in ${interval} cycles`);
    rows.push([need, use, String(latency), rate, costOf(design)]);
  }
  return table(['To move', 'Use', 'Latency', 'Rate', 'Flip-flops'], rows);
}
