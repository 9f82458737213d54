import { DesignError, range, UInt } from 'plesio';
import {
  ByteEnableRam,
  PrefetchFifo,
  PrefetchFifoController,
  type PrefetchOptions,
  prefetchSizes,
  type Retiming,
  SimpleDualPortRam,
  StreamFifo,
  TrueDualPortByteEnableRam,
  TrueDualPortRam,
} from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { receive, send, type StreamInput, type StreamOutput } from 'plesio/testing';
import { compared, COMPARISON, type Row, type Study, type Table } from '../support/study.js';

const CLOCK = { clock: '100MHz', seed: 1 };
const MANUAL = 'Paul Scherrer Institute, "psi_common Documentation"';
const DATA_SHEET = 'Synopsys, "Low Power Single-clock FIFO Controller with Dynamic Flags"';

type Options = Omit<PrefetchOptions<ReturnType<typeof UInt<8>>>, 'type'>;

interface Queue {
  readonly push: StreamInput<number>;
  readonly pop: StreamOutput<number>;
}

const exactly = (quantity: string, published: number, measured: number): Row =>
  compared(quantity, { published, measured, how: 'simulated' });

async function cyclesUntil(sim: Sim, condition: () => boolean): Promise<number> {
  const start = sim.cycles();
  await sim.until(condition, { limit: 100 });
  return sim.cycles() - start;
}

/** Cycles from the one that takes a word to the first that offers it. */
async function latencyOf({ push, pop }: Queue, sim: Sim): Promise<number> {
  const start = sim.cycles();
  await send(push, [1]);
  await cyclesUntil(sim, () => pop.valid.get());
  const latency = sim.cycles() - start;
  await receive(pop, 1);
  return latency;
}

/** Words in a cycle, with both sides eager and the queue full to begin with. */
async function throughputOf({ push, pop }: Queue, sim: Sim): Promise<number> {
  const [settling, counted] = [24, 240];
  const words = range(settling + counted).map((index) => index % 256);
  void sim.fork(() => send(push, words));
  await sim.tick(40);
  const first = await receive(pop, settling);
  const start = sim.cycles();
  const got = [...first, ...(await receive(pop, counted))];
  return got.filter((word, index) => index >= settling && word === words[index]).length / (sim.cycles() - start);
}

async function memoriesAndStreamFifo(): Promise<Table> {
  const init = [42];
  const readLatency = (sim: Sim, enable: { set(on: boolean): void }, data: { get(): number }): Promise<number> => {
    enable.set(true);
    return cyclesUntil(sim, () => data.get() === init[0]);
  };
  const latencies = {
    SimpleDualPortRam: await simulate(SimpleDualPortRam({ init }), CLOCK, ({ read }, sim) =>
      readLatency(sim, read.enable, read.data),
    ),
    ByteEnableRam: await simulate(ByteEnableRam({ init }), CLOCK, (dut, sim) =>
      readLatency(sim, dut.enable, dut.readData),
    ),
    TrueDualPortRam: await simulate(TrueDualPortRam({ init }), CLOCK, ({ a }, sim) =>
      readLatency(sim, a.enable, a.readData),
    ),
    TrueDualPortByteEnableRam: await simulate(TrueDualPortByteEnableRam({ init }), CLOCK, ({ b }, sim) =>
      readLatency(sim, b.enable, b.readData),
    ),
  };
  const rows = Object.entries(latencies).map(([name, latency]) => exactly(`${name}, read latency`, 1, latency));

  for (const readDuringWrite of ['read-first', 'write-first'] as const) {
    const latency = await simulate(StreamFifo({ readDuringWrite }), CLOCK, latencyOf);
    rows.push(exactly(`StreamFifo, ${readDuringWrite}, latency`, 2, latency));
  }
  for (const depth of [1, 2, 3, 4, 5, 16]) {
    const fifo = StreamFifo({ depth });
    const capacity = await simulate(fifo, CLOCK, async ({ push }, sim) => {
      push.valid.set(true);
      return cyclesUntil(sim, () => !push.ready.get());
    });
    rows.push(
      exactly(`StreamFifo, depth ${depth}, words held`, depth, capacity),
      exactly(
        `StreamFifo, depth ${depth}, words a cycle`,
        Math.min(1, depth / 4),
        await simulate(fifo, CLOCK, throughputOf),
      ),
    );
  }
  return {
    title: `Memories and the single-clock FIFO (${MANUAL})`,
    columns: COMPARISON,
    rows,
    notes: [
      'The manual prints no timing for its FIFO. Latency and rate follow from the level counters of release 2.7.1.',
    ],
  };
}

/** By `mem_mode`: the cache of Table 1-10, what Tables 1-2, 1-3, 1-8 and 1-9 keep outside the RAM, and the read's delay. */
const MODES: readonly { retiming: Retiming; cache: number; outside: readonly [number, number]; read: number }[] = [
  { retiming: 'none', cache: 1, outside: [1, 2], read: 0 },
  { retiming: 'data', cache: 2, outside: [2, 3], read: 1 },
  { retiming: 'address', cache: 2, outside: [2, 3], read: 1 },
  { retiming: 'address+data', cache: 3, outside: [3, 4], read: 2 },
  { retiming: 'write', cache: 2, outside: [2, 3], read: 0 },
  { retiming: 'write+data', cache: 3, outside: [3, 4], read: 1 },
  { retiming: 'write+address', cache: 2, outside: [2, 3], read: 1 },
  { retiming: 'write+address+data', cache: 3, outside: [3, 4], read: 2 },
];

/** By `arch_type`. */
const ARCHITECTURES: readonly Options[] = [
  { cache: 'none' },
  { cache: 'shifting' },
  { cache: 'shifting', inputRegister: true },
  { cache: 'register-file' },
  { cache: 'register-file', inputRegister: true },
];

function isAccepted(options: Options): boolean {
  try {
    PrefetchFifoController(options);
    return true;
  } catch (error) {
    if (error instanceof DesignError) return false;
    throw error;
  }
}

/** Fills a controller with the words 0, 1, 2, … and drains it, watching its RAM ports. */
const fillAndDrain = (options: Options) =>
  simulate(PrefetchFifoController(options), CLOCK, async ({ push, pop, ramWrite, ramRead }, sim) => {
    const written = new Map<number, number>();
    let held = 0;
    push.valid.set(true);
    for (let cycle = 0; cycle < 40; cycle++) {
      push.data.set(held);
      await sim.tick();
      if (push.ready.sampled()) held++;
      if (ramWrite.enable.sampled()) written.set(ramWrite.address.sampled(), ramWrite.data.sampled());
    }
    const bypassed = Math.min(...written.values());

    // The RAM's side shows the time, so the first word from there tells when it was captured.
    push.valid.set(false);
    pop.ready.set(true);
    let firstRead = Infinity;
    for (let cycle = 0; cycle <= bypassed; cycle++) {
      ramRead.data.set(cycle);
      await sim.tick();
      if (ramRead.enable.sampled()) firstRead = Math.min(firstRead, cycle);
    }
    return { held, bypassed, ramWords: written.size, readLatency: pop.data.sampled() - firstRead };
  });

const [DEPTH, RAM_WORDS] = [12, 16];

async function configurationRow(mode: number, architecture: number): Promise<Row> {
  const { retiming, cache, outside, read } = MODES[mode];
  const options = { retiming, ...ARCHITECTURES[architecture] };
  const isCached = options.cache !== 'none';
  const extra = isCached ? outside[Number(options.inputRegister ?? false)] : 0;

  const fixedDepth = await fillAndDrain({ ...options, depth: DEPTH });
  const depth = DEPTH + RAM_WORDS - prefetchSizes({ ...options, depth: DEPTH }).ramWords;
  const fixedRam = await fillAndDrain({ ...options, depth });
  const fifo = PrefetchFifo({ ...options, depth: DEPTH });
  const figures = [
    [isCached ? cache : 0, fixedDepth.bypassed],
    [DEPTH - extra, fixedDepth.ramWords],
    [RAM_WORDS + extra, fixedRam.ramWords === RAM_WORDS ? fixedRam.held : NaN],
    [read, fixedDepth.readLatency],
    [1, await simulate(fifo, CLOCK, latencyOf)],
    [1, await simulate(fifo, CLOCK, throughputOf)],
  ];
  return {
    cells: [`${mode} ${retiming}`, String(architecture), ...figures.map((pair) => pair.join(' / ')), 'simulated'],
    holds: figures.every(([published, measured]) => published === measured),
  };
}

async function configurations(): Promise<Table> {
  const rows: Row[] = [];
  for (const mode of range(MODES.length)) {
    for (const architecture of mode === 0 ? [0, 1, 2] : [1, 2, 3, 4])
      rows.push(await configurationRow(mode, architecture));
  }
  return {
    title: `Sizes and timing of the prefetching FIFO, published / measured (${DATA_SHEET})`,
    columns: [
      'mem_mode',
      'arch_type',
      'Cache',
      `RAM at depth ${DEPTH}`,
      `Depth at RAM ${RAM_WORDS}`,
      'Read delay',
      'Latency',
      'Words a cycle',
      'How',
    ],
    rows,
    notes: [
      'arch_type 0 has no cache, 1 and 2 a shifting one, 3 and 4 a register file; 2 and 4 have the input register.',
      'With mem_mode 4 or 5, a word that was sent to the RAM one cycle before is read a cycle later than published.',
    ],
  };
}

/** Loads of cache registers for each word, in a well-filled FIFO that moves a word in `busy` of every four cycles. */
const loadsPerWord = (cache: Options['cache'], busy: number): Promise<number> =>
  simulate(PrefetchFifo({ cache, depth: 16 }), CLOCK, async ({ push, pop }, sim) => {
    const loadsAfter = async (rounds: number): Promise<number> => {
      for (let cycle = 0; cycle < 4 * rounds; cycle++) {
        push.valid.set(cycle % 4 < busy);
        pop.ready.set(cycle % 4 < busy);
        await sim.tick();
      }
      return sim.coverage().reduce((sum, { count }) => sum + count, 0);
    };
    await send(push, range(12));
    const [before, rounds] = [await loadsAfter(4), 50];
    return ((await loadsAfter(rounds)) - before) / (rounds * busy);
  });

async function choices(): Promise<Table> {
  const pairs = MODES.flatMap(({ retiming }) => ARCHITECTURES.map((architecture) => ({ retiming, ...architecture })));
  const { ramWords, addressBits, levelBits } = prefetchSizes();
  const calculated = (quantity: string, published: number, measured: number): Row =>
    compared(quantity, { published, measured, how: 'calculated' });
  const bursts = await loadsPerWord('shifting', 2);
  return {
    title: `Options and cache styles of the prefetching FIFO (${DATA_SHEET})`,
    columns: COMPARISON,
    rows: [
      calculated('Legal pairs of mem_mode and arch_type', 31, pairs.filter(isAccepted).length),
      calculated('Default RAM, words', 5, ramWords),
      calculated('Default RAM, address bits', 3, addressBits),
      calculated('Default level, bits', 4, levelBits),
      exactly('Loads a word, register file, 2 pops and 2 idle', 1, await loadsPerWord('register-file', 2)),
      exactly('Loads a word, register file, continuous', 1, await loadsPerWord('register-file', 4)),
      {
        cells: ['Loads a word, shifting, 2 pops and 2 idle', 'above 1', String(bursts), 'simulated'],
        holds: bursts > 1,
      },
      exactly('Loads a word, shifting, continuous', 1, await loadsPerWord('shifting', 4)),
    ],
    notes: [
      'Power is not reproduced. The data sheet ranks the styles in words only, and register loads stand in for it.',
    ],
  };
}

export const singleClock: Study = async function* () {
  yield await memoriesAndStreamFifo();
  yield await configurations();
  yield await choices();
};
