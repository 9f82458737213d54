// Benches for the blocks that carry words.
import assert from 'node:assert/strict';
import { range, UInt } from 'plesio';
import type { InputPort, OutputPort, Sim } from 'plesio/sim';
import { type ClockingOptions, receive, send, type StreamInput, type StreamOutput } from 'plesio/testing';
import {
  aroundReset,
  type Bench,
  bench,
  collect,
  type Dice,
  type Library,
  PATIENCE,
  pulse,
  request,
  settle,
} from './bench.js';

const limit = PATIENCE;

function stream(
  sim: Sim,
  dice: Dice,
  push: StreamInput<number>,
  pop: StreamOutput<number>,
  most: number,
): Promise<void> {
  return aroundReset(sim, dice, [push, pop], async () => {
    const words = dice.bytes(1 + dice.below(most));
    const [, received] = await Promise.all([
      send(push, words, { gaps: dice.gaps(), limit }),
      receive(pop, words.length, { gaps: dice.gaps(), limit }),
    ]);
    assert.deepEqual(received, words);
    await settle(sim, pop, push);
    pop.valid.expect(false);
  });
}

type FifoOptions = Pick<NonNullable<Parameters<Library['DualClockFifo']>[0]>, 'depth' | 'timing' | 'stages'>;

const fifo = (lib: Library, options: FifoOptions): Bench =>
  bench(lib.DualClockFifo(options), ({ write, read }, sim, dice) => stream(sim, dice, write.push, read.pop, 24));

const packing = (lib: Library): Bench =>
  bench(lib.AsymmetricDualClockFifo({ depth: 4, popType: UInt(16) }), ({ write, read }, sim, dice) =>
    aroundReset(sim, dice, [write, read], async () => {
      const pairs = range(1 + dice.below(10)).map(() => dice.bytes(2));
      const [, received] = await Promise.all([
        send(write.push, pairs.flat(), { gaps: dice.gaps(), limit }),
        receive(read.pop, pairs.length, { gaps: dice.gaps(), limit }),
      ]);
      assert.deepEqual(
        received,
        pairs.map(([high, low]) => 256 * high + low),
      );
    }),
  );

const pushed = (lib: Library, protocol: 'four-phase' | 'two-phase'): Bench =>
  bench(lib.HandshakePush({ protocol }), ({ talker, listener }, sim, dice) =>
    stream(sim, dice, talker.push, listener.pop, 6),
  );

interface Asking {
  readonly start: InputPort<boolean>;
  readonly ready: OutputPort<boolean>;
}

async function ask(sim: Sim, dice: Dice, { start, ready }: Asking, count: number): Promise<void> {
  for (let left = count; left > 0; left--) {
    await sim.tick(dice.gaps()[0], start);
    await request(sim, start, ready);
  }
}

const pulled = (lib: Library): Bench =>
  bench(lib.HandshakePull(), async ({ talker, listener }, sim, dice) => {
    const words = dice.bytes(6);
    const replies = collect(sim, talker.reply.valid, () => talker.reply.data.sampled());
    await Promise.all([send(listener.push, words, { gaps: dice.gaps(), limit }), ask(sim, dice, talker, words.length)]);
    await settle(sim, talker);
    assert.deepEqual(replies, words);
  });

/** The timed blocks need to know the ratio. */
const KNOWN: ClockingOptions = { maxRatio: 4 };
const holdCycles = 14;

const timedPush = (lib: Library): Bench =>
  bench(
    lib.TimedPush({ holdCycles }),
    async ({ talker, listener }, sim, dice) => {
      const words = dice.bytes(6);
      const arrived = collect(sim, listener.valid, () => listener.data.sampled());
      await send(talker.push, words, { gaps: dice.gaps(), limit });
      await settle(sim, listener);
      assert.deepEqual(arrived, words);
    },
    KNOWN,
  );

const timedPull = (lib: Library): Bench =>
  bench(
    lib.TimedPull({ holdCycles }),
    async ({ talker, listener }, sim, dice) => {
      const taken = collect(sim, listener.taken, () => listener.data.sampled());
      const replies = collect(sim, talker.reply.valid, () => talker.reply.data.sampled());
      void sim.fork(async () => {
        for (; ; await sim.tick(1, listener)) listener.data.set(dice.below(256));
      });
      await ask(sim, dice, talker, 6);
      await sim.tick(holdCycles + 2, talker);
      assert.deepEqual([replies.length, replies], [6, taken]);
    },
    KNOWN,
  );

const values = (lib: Library): Bench =>
  bench(lib.ValueCrossing(), async ({ source, destination }, sim, dice) => {
    const arrived = collect(sim, destination.valid, () => destination.data.sampled());
    const sent: number[] = [];
    await aroundReset(sim, dice, [source, destination], async () => {
      for (const word of dice.bytes(1 + dice.below(5))) {
        await send(source, [word], { limit });
        sent.push(word);
        source.data.set(dice.below(256));
        await sim.tick(4, destination);
      }
      await settle(sim, destination);
      assert.deepEqual(arrived, sent);
    });
  });

const status = (lib: Library): Bench =>
  bench(lib.StatusCrossing({ type: UInt(16) }), async ({ source, destination }, sim, dice) => {
    // The low byte counts up, and the high one makes each mixture of two words a word that was never sent.
    const words = [0, ...dice.bytes(60).map((byte, index) => 256 * byte + index + 1)];
    void sim.fork(async () => {
      for (let last = 0; ; await sim.tick(1, destination)) {
        const index = words.indexOf(destination.data.get());
        assert(index >= last, 'the copy is torn, or has gone back');
        last = index;
      }
    });
    for (const word of words) {
      source.data.set(word);
      await sim.tick(1, source);
    }
    await settle(sim, destination, source, destination);
    destination.data.expect(words[words.length - 1]);
  });

const registers = (lib: Library): Bench =>
  bench(lib.RemoteRegisterFile({ depth: 4 }), async ({ talker, listener }, sim, dice) => {
    const commands = dice.bytes(8).map((data) => ({ write: dice.below(2) === 0, address: dice.below(4), data }));
    const [model, expected] = [[0, 0, 0, 0], new Array<number>()];
    for (const { write, address, data } of commands)
      if (write) model[address] = data;
      else expected.push(model[address]);
    const replies = collect(sim, talker.reply.valid, () => talker.reply.data.sampled());
    await send(talker.command, commands, { gaps: dice.gaps(), limit });
    await settle(sim, listener, talker);
    assert.deepEqual([replies, listener.registers.get()], [expected, model]);
  });

/** Each client adds 1 to a word, so a turn that overlaps another loses a count. */
const shared = (lib: Library): Bench =>
  bench(lib.ArbitratedSharedMemory({ depth: 2 }), async (dut, sim, dice) => {
    const clients = [dut.client0, dut.client1];
    async function turn(client: (typeof clients)[number], change: (word: number) => number): Promise<number> {
      await sim.tick(1 + dice.gaps()[0], client);
      client.want.set(true);
      await sim.until(() => client.own.get(), { domain: client, limit });
      await sim.tick(1, client);
      const word = client.readData.get();
      client.writeData.set(change(word));
      await pulse(sim, client.write);
      client.want.set(false);
      await sim.until(() => !client.own.get(), { domain: client, limit });
      return word;
    }
    await turn(clients[0], () => 0);
    const countUp = async (client: (typeof clients)[number]): Promise<void> => {
      for (let left = 3; left > 0; left--) await turn(client, (word) => word + 1);
    };
    await Promise.all(clients.map((client) => sim.fork(() => countUp(client))));
    assert.equal(await turn(clients[1], () => 0), 6);
  });

const bursts = (lib: Library): Bench =>
  bench(lib.StreamSynchronizer({ depth: 4 }), async ({ source, destination }, sim, dice) => {
    const arrived = collect(sim, destination.valid, () => destination.data.sampled());
    const sent: number[] = [];
    for (let round = 0; round < 4; round++) {
      await sim.tick(1, source);
      for (const word of dice.bytes(1 + dice.below(4))) {
        sent.push(word);
        source.data.set(word);
        source.valid.set(true);
        await sim.tick(1, source);
      }
      source.valid.set(false);
      await sim.tick(8, destination);
      if (dice.below(2) === 0) continue;
      await pulse(sim, (dice.below(2) === 0 ? source : destination).clear);
      await sim.until(() => source.cleared.get(), { domain: source, limit });
    }
    await settle(sim, destination);
    assert.deepEqual(arrived, sent);
  });

export const wordBenches = (lib: Library) => ({
  'HandshakePush, four-phase': pushed(lib, 'four-phase'),
  'HandshakePush, two-phase': pushed(lib, 'two-phase'),
  HandshakePull: pulled(lib),
  TimedPush: timedPush(lib),
  TimedPull: timedPull(lib),
  ValueCrossing: values(lib),
  StatusCrossing: status(lib),
  RemoteRegisterFile: registers(lib),
  ArbitratedSharedMemory: shared(lib),
  StreamSynchronizer: bursts(lib),
  'DualClockFifo, depth 2': fifo(lib, { depth: 2 }),
  'DualClockFifo, depth 8': fifo(lib, { depth: 8 }),
  'DualClockFifo, depth 5, direct': fifo(lib, { depth: 5, timing: 'direct' }),
  AsymmetricDualClockFifo: packing(lib),
  CreditCounterFifo: bench(
    lib.CreditCounterFifo({ depth: 3, clockRatio: [1 / 4.2, 4.2] }),
    ({ write, read }, sim, dice) => stream(sim, dice, write.push, read.pop, 8),
    KNOWN,
  ),
});
