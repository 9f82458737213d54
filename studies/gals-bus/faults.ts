// The single faults of the thesis, in replica 0 of a whole replicated bus.
import { range, type UIntType } from 'plesio';
import { TmrGalsBus, type TmrGalsBusOptions } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { type Fault, injectFault, receive, send } from 'plesio/testing';
import { clocksOf, FLIP_FLOP, PUBLISHED, watchClock } from './conditions.js';

export type Voted = 'demand' | 'separate' | 'table';
export type TmrOptions = TmrGalsBusOptions<UIntType<8>>;
export type TmrBus = ReturnType<typeof TmrGalsBus<UIntType<8>>>;

const [BOTH, ONLY_VOTED, ONLY_PLAIN] = range(3);
const SENDING = ['2ns', '2.4ns', '2.8ns'] as const;
const RECEIVING = ['2.2ns', '2.6ns', '3ns'] as const;

/** The periods of the thesis. One receiver has a port of each kind, and two have one. */
export const faultBench = (voted: Voted, options: TmrOptions = {}): TmrBus =>
  TmrGalsBus({
    receivers: [
      { voted, island: 1 },
      { voted, port: 'none', island: 2 },
      { voted: 'none', island: 3 },
    ],
    senders: [{ island: 0 }],
    period: [SENDING, RECEIVING, RECEIVING, RECEIVING],
    timing: PUBLISHED,
    skew: '12ns',
    ...options,
  });

export interface Site {
  readonly name: string;
  /** Inside replica 0. */
  readonly paths: readonly string[];
  readonly level: boolean;
  /** Those of the thesis: I start, R request, D data, T completion. With l in replica 0 alone, with r in the others. */
  readonly timeouts?: string;
  /** The receiver of the first voted word, and of a word without the flag before that. */
  readonly to?: number;
  readonly plainTo?: number;
  /** It applies to only these receivers. */
  readonly only?: readonly Voted[];
}

const STOPPING = ['demand', 'separate'] as const;
const ANSWERS = range(3).map((peer) => `answers_${peer}_0[0]`);
const site = (name: string, path: string | string[], level: 0 | 1, timeouts?: string, more?: Partial<Site>): Site => ({
  name,
  paths: [path].flat(),
  level: level === 1,
  timeouts,
  ...more,
});

/** The faults on what crosses between the replicas, and on the voters. */
export const CROSSING: readonly Site[] = [
  site('data bit', 'channel0Data[1]', 1, ''),
  site('flag at 0, no matching port', 'channel0Voted', 0, 'R D', { to: ONLY_VOTED }),
  site('flag at 0, matching port', 'channel0Voted', 0, 'R D'),
  site('flag at 1, no matching port', 'channel0Voted', 1, '', { plainTo: ONLY_PLAIN }),
  site('flag at 1, matching port', 'channel0Voted', 1, '', { plainTo: BOTH }),
  site('address bit', 'channel0From', 0, 'D', { only: ['table'] }),
  site('one request at 0', 'heard_0_channels_0_requests[0]', 0, 'R Tl'),
  site('all requests at 0', 'channel0Requests[0]', 0, 'D'),
  site('one request at 1', 'heard_0_channels_0_requests[0]', 1, 'R'),
  site('all requests at 1', 'channel0Requests[0]', 1),
  site("a peer's request at 0", 'heard_1_channels_0_requests[0]', 0),
  site("a peer's request at 1", 'heard_1_channels_0_requests[0]', 1),
  site("a peer's announcement at 0", 'heard_2_announcements', 0),
  site('one acknowledge at 0', 'answered_1_0[0]', 0, 'R Tl'),
  site('all acknowledges at 0', ANSWERS, 0, 'R T'),
  site('one acknowledge at 1', 'answered_1_0[0]', 1, ''),
  site('all acknowledges at 1', ANSWERS, 1, ''),
  site('announcement at 0', 'sender0.announce', 0, 'I D'),
  site('announcement at 1', 'sender0.announce', 1, ''),
  site('start voter at 0', 'sender0.startVoter.vote', 0, 'D'),
  site('start voter at 1', 'sender0.startVoter.vote', 1, ''),
  site('completion voter at 0', 'sender0.completionVoter.vote', 0, 'R'),
  site('completion voter at 1', 'sender0.completionVoter.vote', 1, 'D'),
  site('data voter at 0', 'voted0.dataVoter.vote', 0, 'D', { only: STOPPING }),
  site('data voter at 1', 'voted0.dataVoter.vote', 1, '', { only: STOPPING }),
  site("a table's data voter at 0", 'voted0.dataVoter0.vote', 0, 'D', { only: ['table'] }),
  site("a table's data voter at 1", 'voted0.dataVoter0.vote', 1, '', { only: ['table'] }),
  site('request voter at 0', 'voted0.requestVoter.vote', 0, 'T', { only: STOPPING }),
  site('request voter at 1', 'voted0.requestVoter.vote', 1, '', { only: STOPPING }),
];

/** Those that stay inside the replica. */
export const INSIDE: readonly Site[] = [
  site("a sender's request to the arbiter at 1", 'selector0.adapter0.ask1', 1),
  site("a channel's request to the arbiter at 1", 'selector0.helper0.ask', 1),
  site('a pipeline bit at 0', 'selector0.urgentQueueStage1_0', 0),
  site('a pipeline bit at 1', 'selector0.urgentQueueStage1_0', 1),
  site("a pipeline's acknowledge at 1", 'selector0.urgentQueueAny1', 1),
  site("a channel's offer at 1", 'selector0.helper0.offering', 1),
  site("a port's request at 1", 'sender0.port.offer', 1),
  site("a port's acknowledge at 1", 'sender0.acknowledged', 1),
  site('a stopped clock', 'clock0.element', 0),
];

export const sitesFor = (voted: Voted, sites: readonly Site[]): Site[] =>
  sites.filter(({ only }) => only?.includes(voted) ?? true);

/** The faults that are put on each path of a site. A flip begins in the middle of the first transfer. */
export const MANNERS = {
  stuck: (level: boolean): Fault => ({ kind: 'stuck', value: level }),
  flipped: (_: boolean, seed = 0): Fault => ({ kind: 'flipped', at: `${18 + ((seed * 7.3) % 30)}ns` }),
  transient: (level: boolean, seed = 0): Fault => ({
    kind: 'stuck',
    value: level,
    at: `${10 + ((seed * 5.1) % 35)}ns`,
    for: '9ns',
  }),
  babbling: (): Fault => ({ kind: 'arbitrary', every: ['300ps', '9ns'] }),
};

/** All that leaves a replica for one channel. */
export const outputsOf = (replica: number, channel = 0): string[] =>
  [
    'said_announcements',
    ...['requests', 'voted', 'from', 'data'].map((wire) => `said_channels_${channel}_${wire}`),
    ...range(3).map((peer) => `answers_${peer}_${channel}`),
  ].map((path) => `replica${replica}.${path}`);

/** The paths of one fault show the same. */
export function inject(sim: Sim, [first, ...others]: readonly string[], fault: Fault): void {
  injectFault(sim, first, fault);
  for (const path of others)
    injectFault(sim, path, fault.kind === 'arbitrary' ? { kind: 'reacting', to: first } : fault);
}

export interface Outcome {
  /** For each replica: whether it sent all words, and got the right ones. */
  readonly isSound: readonly boolean[];
  /** The voters that timed out, in the letters of `Site`. */
  readonly timeouts: string;
}

export interface Trial extends Pick<Site, 'to' | 'plainTo'> {
  readonly words?: number;
  readonly seed?: number;
  /** Those whose clocks and flip-flops are held to the invariants. By default 1 and 2. */
  readonly watched?: readonly number[];
  /** Whether the flip-flops of the others can miss a change. */
  readonly metastability?: false;
  /** In nanoseconds for each word. */
  readonly patience?: number;
}

function watchTimeouts(sim: Sim, voted: Voted): () => string {
  const receivers = ['voted0', 'voted1'];
  const voters = {
    I: ['sender0.startVoter'],
    R: voted === 'table' ? [] : receivers.map((path) => `${path}.requestVoter`),
    D: receivers.map((path) => `${path}.dataVoter${voted === 'table' ? 0 : ''}`),
    T: ['sender0.completionVoter'],
  };
  const seen = new Set<string>();
  for (const [letter, paths] of Object.entries(voters))
    for (const path of paths)
      for (const replica of range(3))
        sim.watch(`replica${replica}.${path}.done`, (level) => {
          // The senders' voters of the thesis have no timeout for a fall.
          const isCounted = 'RD'.includes(letter) || sim.levels(`replica${replica}.${path}.out`) === '0';
          if (level === '1' && isCounted) seen.add(letter + (replica === 0 ? 'l' : 'r'));
        });
  const placesOf = (letter: string): string[] => [`${letter}l`, `${letter}r`].filter((mark) => seen.has(mark));
  return () =>
    Object.keys(voters)
      .flatMap((letter) => (placesOf(letter).length === 2 ? [letter] : placesOf(letter)))
      .join(' ');
}

/** Each replica sends after 4 cycles and listens after 12, for each word, to the two voted receivers in turn. */
export function runFault(bus: TmrBus, voted: Voted, harm: (sim: Sim) => void, trial: Trial = {}): Promise<Outcome> {
  const { to = BOTH, plainTo, words = 3, seed = 1, watched = [1, 2], metastability, patience = 300 } = trial;
  const packets = range(words).map((at) => ({ to: (to + at) % 2, voted: true, data: (0x55 + 0x4c * at) % 256 }));
  const script = [...(plainTo === undefined ? [] : [{ to: plainTo, voted: false, data: 0xaa }]), ...packets];
  const flipFlops = Object.fromEntries(watched.map((replica) => [`replica${replica}`, FLIP_FLOP]));

  return simulate(bus, { seed, assertions: false, metastability, flipFlops, delays: 'instance' }, async (dut, sim) => {
    for (const replica of watched) for (const clock of clocksOf(3, `replica${replica}.`)) watchClock(sim, clock, 2000);
    const timeouts = watchTimeouts(sim, voted);
    harm(sim);
    const results = dut.replicas.map(({ send: [sender], receiveVoted }, replica) => {
      const verdicts: boolean[] = [];
      const start = (task: () => Promise<boolean>): void =>
        void sim.fork(async () => {
          // A faulty replica may show a word that is unknown.
          verdicts.push(await (watched.includes(replica) ? task() : task().catch(() => false)));
        });
      start(async () => {
        await send(sender, script, { gaps: [4] });
        do await sim.tick(1, sender);
        while (!sender.ready.sampled());
        return true;
      });
      for (const receiver of range(2))
        start(async () => {
          const due = packets.filter((packet) => packet.to === receiver).map(({ data }) => data);
          const got = await receive(receiveVoted[receiver], due.length, { gaps: [12] });
          return got.every(({ data }, at) => data === due[at]);
        });
      return verdicts;
    });
    const wait = async (replicas: readonly number[], nanoseconds: number): Promise<void> => {
      const haveEnded = (): boolean => replicas.every((replica) => results[replica].length === 3);
      for (let waited = 0; waited < nanoseconds && !haveEnded(); waited += 10) await sim.wait('10ns');
    };
    await wait(watched, patience * words);
    await wait(range(3), 60);
    const isSound = results.map((verdicts) => verdicts.length === 3 && verdicts.every(Boolean));
    return { isSound, timeouts: timeouts() };
  });
}

export const runSite = (bus: TmrBus, voted: Voted, { paths, to, plainTo }: Site, fault: Fault, trial: Trial = {}) =>
  runFault(
    bus,
    voted,
    (sim) =>
      inject(
        sim,
        paths.map((path) => `replica0.${path}`),
        fault,
      ),
    { to, plainTo, ...trial },
  );
