// Each breaks one thing that the buses rest on. It says whether the circuit still works, with and without that.
import { range, UInt } from 'plesio';
import { MultiChannelGalsBus, PausibleClock, TmrGalsBus } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { injectFault, monitorGlitches, receive, send } from 'plesio/testing';
import { PUBLISHED, replaceGate } from './conditions.js';
import { faultBench, inject, outputsOf, runFault, type TmrBus, type Voted } from './faults.js';

export type Control = (isBroken: boolean) => Promise<boolean>;

const SILENT = { kind: 'stuck', value: 0 } as const;
const timing = PUBLISHED;

async function endsInTime(sim: Sim, tasks: readonly (() => Promise<unknown>)[]): Promise<boolean> {
  let open = tasks.length;
  for (const task of tasks)
    void sim.fork(async () => {
      await task();
      open--;
    });
  for (let waited = 0; waited < 15 && open > 0; waited++) await sim.wait('10ns');
  return open === 0;
}

const benches = new Map<Voted, TmrBus>();
export function benchOf(voted: Voted): TmrBus {
  const bus = benches.get(voted) ?? faultBench(voted);
  benches.set(voted, bus);
  return bus;
}

async function masks(voted: Voted, harm: (sim: Sim) => void, watched = [1, 2]): Promise<boolean> {
  const { isSound } = await runFault(benchOf(voted), voted, harm, { watched, patience: 100, metastability: false });
  return watched.every((replica) => isSound[replica]);
}

const smallest = MultiChannelGalsBus({ senders: 1, receivers: 1, timing });

const deliversWith = (harm: (sim: Sim) => void): Promise<boolean> =>
  simulate(smallest, { seed: 1, assertions: false, startup: 'zero' }, (dut, sim) => {
    harm(sim);
    const words = [1, 2].map((data) => ({ to: 0, data }));
    return endsInTime(sim, [() => send(dut.send[0], words), () => receive(dut.receive[0], 2)]);
  });

const printedAdapter: Control = (isBroken) =>
  deliversWith((sim) => {
    const inputs = ['offer', 'queued', 'stored'].map((pin) => `selector0.adapter0.accept.${pin}`);
    replaceGate(
      sim,
      'selector0.adapter0.accept',
      inputs,
      ([offer, queued, stored], self) => (queued && self) || (offer && queued !== isBroken && !stored),
    );
  });

const loadedAtReset: Control = (isBroken) =>
  deliversWith((sim) => {
    const inputs = ['accepted', 'shown'].map((pin) => `selector0.helper0.loaded.${pin}`);
    replaceGate(
      sim,
      'selector0.helper0.loaded',
      inputs,
      ([accepted, shown], self) => (shown || self) && !accepted,
      isBroken,
    );
  });

const withSeparatePorts = TmrGalsBus({ type: UInt(1), receivers: [{ port: 'none', voted: 'separate' }], timing });

const printedAbortablePort: Control = (isBroken) =>
  simulate(withSeparatePorts, { seed: 1, assertions: false, metastability: false }, (dut, sim) => {
    for (const gate of range(9).map((at) => `replica${at % 3}.voted0.port${Math.floor(at / 3)}.accept`)) {
      const inputs = ['request', 'paused', 'enable', 'phase'].map((pin) => `${gate}.${pin}`);
      replaceGate(
        sim,
        gate,
        inputs,
        ([request, paused, enable, phase], self) =>
          (request && paused) || (self && (isBroken ? !enable : enable !== phase)),
      );
    }
    const words = range(3).map(() => ({ to: 0, voted: true, data: 1 }));
    return endsInTime(
      sim,
      [...dut.replicas].flatMap((side) => [() => send(side.send[0], words), () => receive(side.receiveVoted[0], 3)]),
    );
  });

/** One port asks just as another lets go, while the clock waits. */
const shortGrantDelay: Control = (isBroken) => {
  const Clock = PausibleClock({ ports: 2, timing, ...(isBroken && { grantDelay: '40ps', unchecked: true }) });
  return simulate(Clock, { seed: 1 }, async ({ pause: [first, second] }, sim) => {
    const { glitches } = monitorGlitches(sim, second.grant, '500ps');
    for (const lag of range(10)) {
      first.request.set(true);
      await sim.wait('4ns');
      first.request.set(false);
      await sim.wait(`${10 * lag + 1}ps`);
      second.request.set(true);
      await sim.wait('4ns');
      second.request.set(false);
      await sim.wait('1ns');
    }
    return glitches.length === 0;
  });
};

/** An island waits for a word that its partner sends only after it has got rid of another. */
const mutexForEachPort: Control = (isBroken) => {
  const receivers = [{ island: 0 }, { island: 0, port: 'demand' }] as const;
  const variant = isBroken ? ({ variant: 'late-request', unchecked: true } as const) : {};
  return simulate(MultiChannelGalsBus({ senders: 1, receivers, timing, ...variant }), { seed: 1 }, (dut, sim) => {
    const words = [0, 1].map((to) => ({ to, data: 7 }));
    return endsInTime(sim, [() => send(dut.send[0], words, { gaps: [5] }), () => receive(dut.receive[1], 1)]);
  });
};

const sendingToEachOther = MultiChannelGalsBus({
  senders: [{ island: 0 }, { island: 1 }],
  receivers: range(2).map((island) => ({ island, port: 'demand', from: [1 - island] }) as const),
  timing,
});

const noRefusal: Control = (isBroken) =>
  simulate(sendingToEachOther, { seed: 1 }, (dut, sim) => {
    if (isBroken) for (const sender of range(2)) injectFault(sim, `sender${sender}.refused`, SILENT);
    const exchange = (island: number) => async () => {
      await send(dut.send[island], [{ to: 1 - island, data: 7 }]);
      await receive(dut.receive[island], 1, { gaps: [island] });
    };
    return endsInTime(sim, range(2).map(exchange));
  });

/** One channel for three words is enough only while the replicas happen to agree on their order. */
const oneChannel = TmrGalsBus({
  type: UInt(1),
  senders: range(3).map(() => ({ island: 0 })),
  receivers: [{ port: 'none' }],
  channels: 1,
  stages: 1,
  timing,
  unchecked: true,
});

const tooFewChannels: Control = (isBroken) => {
  const delays = range(9).map((at) => {
    const [replica, sender] = [at % 3, Math.floor(at / 3)];
    return [`replica${replica}.sender${sender}.due`, `${1 + 3 * ((sender + (isBroken ? replica : 0)) % 3)}ns`] as const;
  });
  return simulate(oneChannel, { seed: 1, delays: Object.fromEntries(delays), metastability: false }, (dut, sim) =>
    endsInTime(
      sim,
      [...dut.replicas].flatMap((side) => [
        ...side.send.map((stream) => () => send(stream, [{ to: 0, voted: true, data: 1 }])),
        () => receive(side.receiveVoted[0], 3),
      ]),
    ),
  );
};

/** The clock of one receiver is held up. It is dropped, though nothing in it is broken, if that outlasts the timeouts. */
const shortTimeout: Control = (isBroken) =>
  masks(
    'demand',
    (sim) =>
      injectFault(sim, 'replica2.clock1.anyRequest', { kind: 'stuck', value: true, for: isBroken ? '70ns' : '2ns' }),
    range(3),
  );

const noWatchdog: Control = (isBroken) =>
  masks('demand', (sim) => {
    inject(sim, outputsOf(0), SILENT);
    if (isBroken) for (const at of [1, 2]) injectFault(sim, `replica${at}.sender0.startVoter.done`, SILENT);
  });

const twoFaults: Control = (isBroken) => {
  const paths = range(isBroken ? 2 : 1).map((replica) => `replica${replica}.channel0Data[1]`);
  return masks('demand', (sim) => inject(sim, paths, { kind: 'stuck', value: true }), [2]);
};

export const CONTROLS: Readonly<Record<string, Control>> = {
  "the adapter's equation as printed": printedAdapter,
  "the abortable port's equation as printed": printedAbortablePort,
  "a channel's state reset as the text says": loadedAtReset,
  'a grant delay below an OR and a mutex': shortGrantDelay,
  'a mutex for each port, with a demand port that waits': mutexForEachPort,
  'two demand senders without refusals': noRefusal,
  'fewer channels than voted words': tooFewChannels,
  'a replica that is later than the timeouts': shortTimeout,
  'a plain C-element for a voter, with a dead replica': noWatchdog,
  'one fault in two replicas': twoFaults,
};
