import * as lib from 'plesio/lib';
import { type DrawingOptions, waveformOf } from 'plesio/sim';
import { receive, send } from 'plesio/testing';

const drawn =
  (drawing: DrawingOptions): typeof waveformOf =>
  (design, options, testbench) =>
    waveformOf(design, { ...options, metastability: false }, testbench, drawing);

interface Diagram {
  readonly caption: string;
  readonly signals: readonly string[];
  readonly from: number;
  readonly to: number;
  readonly run: (draw: typeof waveformOf) => Promise<string>;
}

// One character is a nanosecond. The edges of the two clocks are all on that grid.
const FAST = '4ns';
const SLOW = '6ns';
const clocksOf = <A extends string, B extends string>(fast: A, slow: B) =>
  ({ [fast]: FAST, [slow]: { frequency: SLOW, phase: '1ns' } }) as Record<A | B, string>;

const handshake = (block: typeof lib.FourPhaseHandshake, caption: string): Diagram => ({
  caption,
  signals: ['talker_clk', 'talker_start', 'talker_ready', 'talker_done', 'listener_clk', 'listener_pulse'],
  from: 38,
  to: 134,
  run: (draw) =>
    draw(block(), { clocks: clocksOf('talker', 'listener') }, async ({ talker }, sim) => {
      await sim.tick(4);
      talker.start.set(true);
      await sim.tick(30);
    }),
});

const DIAGRAMS: Readonly<Record<string, Diagram>> = {
  Synchronizer: {
    caption: 'A level that changes between edges:',
    signals: ['clk', 'in', 'out'],
    from: 24,
    to: 78,
    run: (draw) =>
      draw(lib.Synchronizer(), { clock: SLOW }, async (dut, sim) => {
        for (const level of [true, false]) {
          await sim.wait(level ? '9ns' : '23ns');
          dut.in.set(level);
        }
        await sim.tick(5);
      }),
  },
  PulseCrossing: {
    caption: 'Two pulses into a slower clock:',
    signals: ['source_clk', 'source_pulse', 'destination_clk', 'destination_pulse'],
    from: 38,
    to: 104,
    run: (draw) =>
      draw(lib.PulseCrossing(), { clocks: clocksOf('source', 'destination') }, async (dut, sim) => {
        for (const level of [true, false, true, false]) {
          await sim.tick(level ? 5 : 1);
          dut.source.pulse.set(level);
        }
        await sim.tick(10);
      }),
  },
  ResetBridge: {
    caption: "A reset of one cycle in the faster domain, with `style: 'async'`:",
    signals: ['a_clk', 'a_rst', 'a_reset', 'b_clk', 'b_reset'],
    from: 42,
    to: 84,
    run: (draw) =>
      draw(lib.ResetBridge({ style: 'async' }), { clocks: clocksOf('a', 'b') }, async (_, sim) => {
        await sim.tick(7);
        await sim.reset(1, 'a');
        await sim.tick(10);
      }),
  },
  ClockGate: {
    caption: 'An enable of two cycles:',
    signals: ['clk', 'enable', 'clock'],
    from: 24,
    to: 66,
    run: (draw) =>
      draw(lib.ClockGate(), { clock: SLOW }, async (dut, sim) => {
        for (const level of [true, false, false]) {
          await sim.tick(2);
          dut.enable.set(level);
        }
        await sim.tick(2);
      }),
  },
  FourPhaseHandshake: handshake(lib.FourPhaseHandshake, 'With `start` held high:'),
  TwoPhaseHandshake: handshake(lib.TwoPhaseHandshake, 'With `start` held high:'),
  HandshakePush: {
    caption: "Three words, with `protocol: 'two-phase'`:",
    signals: [
      ...['talker_clk', 'talker_push_valid', 'talker_push_ready', 'talker_push_data'],
      ...['listener_clk', 'listener_pop_valid', 'listener_pop_data'],
    ],
    from: 38,
    to: 126,
    run: (draw) =>
      draw(
        lib.HandshakePush({ protocol: 'two-phase' }),
        { clocks: clocksOf('talker', 'listener') },
        async ({ talker, listener }, sim) => {
          await sim.tick(4);
          await Promise.all([send(talker.push, [0xa, 0xb, 0xc]), receive(listener.pop, 3)]);
          await sim.tick(10);
        },
      ),
  },
  StatusCrossing: {
    caption: 'A value that changes in every cycle is sampled, and never torn:',
    signals: ['source_clk', 'source_data', 'destination_clk', 'destination_data'],
    from: 38,
    to: 130,
    run: (draw) =>
      draw(lib.StatusCrossing(), { clocks: clocksOf('source', 'destination') }, async (dut, sim) => {
        for (let value = 0; value < 32; value++) {
          dut.source.data.set(value);
          await sim.tick();
        }
      }),
  },
  ClearSequencer: {
    caption: 'The source asks for a clear:',
    signals: [
      ...['source_clk', 'source_clear', 'source_clearing', 'source_cleared'],
      ...['destination_clk', 'destination_clearing', 'destination_cleared'],
    ],
    from: 30,
    to: 126,
    run: (draw) =>
      draw(lib.ClearSequencer(), { clocks: clocksOf('source', 'destination') }, async (dut, sim) => {
        for (const level of [true, false]) {
          await sim.tick(level ? 2 : 1);
          dut.source.clear.set(level);
        }
        await sim.tick(30);
      }),
  },
  StreamFifo: {
    caption: 'Six words through a depth of 4, to a reader that starts late:',
    signals: ['clk', 'push_valid', 'push_ready', 'push_data', 'pop_valid', 'pop_ready', 'pop_data'],
    from: 16,
    to: 84,
    run: (draw) =>
      draw(lib.StreamFifo({ depth: 4 }), { clock: FAST }, async (dut, sim) => {
        await sim.tick(2);
        await Promise.all([send(dut.push, [1, 2, 3, 4, 5, 6]), receive(dut.pop, 6, { gaps: [6, 0, 0, 0, 0, 0] })]);
        await sim.tick(6);
      }),
  },
  DualClockFifo: {
    caption: 'Six words through a depth of 4:',
    signals: [
      ...['write_clk', 'write_push_valid', 'write_push_ready', 'write_push_data'],
      ...['read_clk', 'read_pop_valid', 'read_pop_data'],
    ],
    from: 38,
    to: 132,
    run: (draw) =>
      draw(lib.DualClockFifo({ depth: 4 }), { clocks: clocksOf('write', 'read') }, async (dut, sim) => {
        await sim.tick(4);
        await Promise.all([send(dut.write.push, [1, 2, 3, 4, 5, 6]), receive(dut.read.pop, 6)]);
        await sim.tick(10);
      }),
  },
};

/** A simulation of the block as text, if it has one. */
export async function diagramOf(name: string): Promise<string | undefined> {
  if (!(name in DIAGRAMS)) return undefined;
  const { caption, signals, from, to, run } = DIAGRAMS[name];
  const drawing = await run(drawn({ signals, column: '1ns', from: `${from}ns`, to: `${to}ns` }));
  return `${caption}\n\n\`\`\`text${drawing}\`\`\``;
}
