// The three links under steady traffic. Times are nanoseconds.
import { DataDrivenLink, PausibleLink, StretchableLink } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { monitorPauses, monitorPulses, send } from 'plesio/testing';

export const SCHEMES = ['pausible', 'stretchable', 'data-driven'] as const;
export type Scheme = (typeof SCHEMES)[number];

/** The consumer's. */
export const PERIOD = 2;
export const WINDOW = 600;

export interface Setting {
  /** The producer's frequency over the consumer's. */
  readonly ratio?: number;
  readonly stages?: number;
  readonly wireDelay?: string;
  readonly ackStages?: 1 | 2;
}

const RUN = { seed: 1, flipFlops: { '*': { clockToOutput: '100ps', setup: '40ps' } } };
const producerPeriodOf = ({ ratio = 1 }: Setting): string => `${(PERIOD / ratio).toFixed(4)}ns`;

function* randomBytes(sim: Sim): Generator<number> {
  const random = sim.random('words');
  for (;;) yield Math.floor(256 * random());
}

/** The producer always has a word, and the consumer is always ready. */
function saturated<R>(scheme: Scheme, setting: Setting, observe: (sim: Sim) => Promise<R>): Promise<R> {
  const { stages, wireDelay, ackStages } = setting;
  const options = { producerPeriod: producerPeriodOf(setting), consumerPeriod: `${PERIOD}ns`, stages, wireDelay };
  const settled = async (sim: Sim): Promise<R> => {
    await sim.wait('200ns');
    return observe(sim);
  };
  if (scheme === 'data-driven')
    return simulate(DataDrivenLink(options), RUN, ({ sent }, sim) => {
      void sim.fork(async () => {
        for (const word of randomBytes(sim)) {
          sent.set(word);
          await sim.tick(1, sent);
        }
      });
      return settled(sim);
    });
  const link = scheme === 'pausible' ? PausibleLink({ ...options, ackStages }) : StretchableLink(options);
  return simulate(link, RUN, ({ push, pop }, sim) => {
    pop.ready.set(true);
    void sim.fork(() => send(push, randomBytes(sim)));
    return settled(sim);
  });
}

export interface Traffic {
  /** From one request of the producer to the next. */
  readonly interval: number;
  readonly transitionsPerWord: number;
  /** Of the producer's clock, within the window. */
  readonly pauses: number;
  readonly lost: number;
}

export const trafficOf = (scheme: Scheme, setting: Setting): Promise<Traffic> =>
  saturated(scheme, setting, async (sim) => {
    const requests = monitorPulses(sim, 'sender.channel_request');
    const pauses = monitorPauses(sim, 'producer_clock', producerPeriodOf(setting));
    const before = sim.transitions();
    await sim.wait(`${WINDOW}ns`);
    return {
      interval: requests.meanPeriod / 1e6,
      transitionsPerWord: (sim.transitions() - before) / requests.rises,
      pauses: pauses.count,
      lost: pauses.latency / 1e6,
    };
  });

/** From a request at the consumer to its acknowledge. A slow producer sweeps the request over the consumer's period. */
export const latencyOf = (scheme: Scheme, ackStages?: 1 | 2): Promise<{ best: number; worst: number }> =>
  saturated(scheme, { ratio: PERIOD / 14.007, ackStages }, async (sim) => {
    const latencies: number[] = [];
    for (let word = 0; word < 600; word++) {
      await sim.edge('receiver.channel_request');
      const asked = sim.now;
      await sim.edge('receiver.channel_acknowledge');
      latencies.push(Number(sim.now - asked) / 1e6);
    }
    return { best: Math.min(...latencies), worst: Math.max(...latencies) };
  });
