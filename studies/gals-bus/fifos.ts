// The rate and the latency of the two queues.
import { range } from 'plesio';
import { MullerTokenFifo, PausableFifo } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { monitor, receive, send, type StreamInput, type StreamOutput } from 'plesio/testing';

const WORDS = range(200);
const PERIOD = 2000;

/** Words in each cycle of the slower side, once they flow. */
async function rateOf(sim: Sim, push: StreamInput<number>, pop: StreamOutput<number>, ratio: number): Promise<number> {
  const flows = ratio > 1 ? pop.valid : push.ready;
  void sim.fork(() => send(push, WORDS));
  void sim.fork(() => receive(pop, WORDS.length));
  await sim.tick(20, flows);
  let words = 0;
  for (let cycle = 0; cycle < 100; cycle++) {
    await sim.tick(1, flows);
    words += Number(flows.sampled());
  }
  return words / 100;
}

/** `ratio` is the frequency of the writer over that of the reader. */
export const pausableRateOf = (pairs: number, ratio: number): Promise<number> =>
  simulate(PausableFifo({ pairs, readPeriod: `${PERIOD * ratio}ps` }), { seed: 1 }, (dut, sim) =>
    rateOf(sim, dut.push, dut.pop, ratio),
  );

export const tokenRateOf = (ratio: number): Promise<number> =>
  simulate(
    MullerTokenFifo(),
    { seed: 1, clocks: { write: '4ns', read: `${4000 * ratio}ps` } },
    ({ write, read }, sim) => rateOf(sim, write.push, read.pop, ratio),
  );

/** The mean time from the edge that takes a word to the one that hands it over, in periods. */
export const pausableLatencyOf = (period: number): Promise<number> =>
  simulate(
    PausableFifo({ writePeriod: `${1.3137 * period}ps`, readPeriod: `${period}ps` }),
    { seed: 1, flipFlops: { '*': { clockToOutput: '100ps' } } },
    async (dut) => {
      const [pushed, popped] = [monitor(dut.push), monitor(dut.pop)];
      await Promise.all([send(dut.push, WORDS, { gaps: [5, 3, 8, 4, 6, 9, 7] }), receive(dut.pop, WORDS.length)]);
      const spans = WORDS.slice(0, -1).map((word) => Number(popped.times[word] - pushed.times[word]) / 1000);
      return spans.reduce((sum, span) => sum + span) / spans.length / period;
    },
  );
