// The three links under steady traffic. Times are nanoseconds.
import { Async, Bool, connect, Flipped, Input, instance, Module, type UIntType } from 'plesio';
import {
  DataDrivenLink,
  FourPhaseChannel,
  islandDomain,
  PausibleClock,
  PausibleLink,
  type StretchableInputPort,
  StretchableLink,
} from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { monitorPauses, monitorPulses, send, sendFourPhase } from 'plesio/testing';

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
}

const RUN = { seed: 1, flipFlops: { '*': { clockToOutput: '100ps', setup: '40ps' } } };
const producerPeriodOf = ({ ratio = 1 }: Setting): string => `${(PERIOD / ratio).toFixed(4)}ns`;

function* randomBytes(sim: Sim): Generator<number> {
  const random = sim.random('words');
  for (;;) yield Math.floor(256 * random());
}

/** The producer always has a word, and the consumer is always ready. */
function saturated<R>(scheme: Scheme, setting: Setting, observe: (sim: Sim) => Promise<R>): Promise<R> {
  const { stages, wireDelay } = setting;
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
  const link = scheme === 'pausible' ? PausibleLink(options) : StretchableLink(options);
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

/** From a request to its acknowledge, over all phases of the clock, at a port whose island is always ready. */
export function latencyOf(
  Port: ReturnType<typeof StretchableInputPort<UIntType<8>>>,
): Promise<{ best: number; worst: number }> {
  const ports = { reset: Async(Input(Bool)), channel: Async(Flipped(FourPhaseChannel())) };
  const Consumer = Module('Consumer', ports, ({ reset, channel }) => {
    const clock = instance(PausibleClock({ period: `${PERIOD}ns`, variant: 'basic' }), { name: 'clock' });
    const port = instance(Port, { domain: islandDomain(clock.island) });
    clock.reset.set(reset);
    connect(port.pause, clock.pause[0]);
    connect(channel, port.channel);
    port.pop.ready.set(true);
  });
  return simulate(Consumer, RUN, async ({ channel }, sim) => {
    const latencies: number[] = [];
    let asked = 0n;
    sim.watch(channel.request, (_, now) => (asked = now));
    sim.watch(channel.acknowledge, (level, now) => level === '1' && latencies.push(Number(now - asked) / 1e6));
    for (let phase = 5; phase < 1000 * PERIOD; phase += 10) {
      await sim.edge('clock.ring', 'rising', 3);
      await sim.wait(`${phase}ps`);
      await sendFourPhase(channel, [0]);
    }
    return { best: Math.min(...latencies), worst: Math.max(...latencies) };
  });
}
