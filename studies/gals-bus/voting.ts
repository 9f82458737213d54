// What the voters cost in one transaction, with the timeouts of the thesis. Times are picoseconds.
import { range } from 'plesio';
import { TmrGalsBus } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { receive, send } from 'plesio/testing';
import { PUBLISHED } from './conditions.js';
import { inject, outputsOf, type TmrOptions } from './faults.js';
import { MULTIPLEXER } from './throughput.js';

export const VOTERS = {
  start: 'sender0.startVoter',
  request: 'voted0.requestVoter',
  data: 'voted0.dataVoter',
  completion: 'sender0.completionVoter',
} as const;

/** The replicas are in step. The thesis has 256 senders and three channels, which only add to both times alike. */
export const IN_STEP: TmrOptions = {
  receivers: [{ port: 'none', voted: 'demand' }],
  timeouts: { start: '10000ps', request: '1ps', data: '5000ps', completion: '20000ps' },
  skew: '0ps',
  timing: PUBLISHED,
  switchDelay: MULTIPLEXER,
};

export interface Transaction {
  /** From the order of the word to the end of the sender's pause. */
  readonly total: number;
  /** For each of `VOTERS`, from its second input to its output. */
  readonly voters: readonly number[];
}

export const transactionOf = (isDegraded: boolean): Promise<Transaction> =>
  simulate(TmrGalsBus(IN_STEP), { seed: 1, assertions: !isDegraded }, async (dut, sim) => {
    const first = (path: string, isMeant: (levels: string) => boolean): (() => number) => {
      const times: number[] = [];
      sim.watch(`replica1.${path}`, (levels, now) => isMeant(levels) && times.push(Number(now) / 1000));
      return () => times[0];
    };
    const span = (from: () => number, to: () => number) => (): number => to() - from();
    const isHigh = (level: string): boolean => level === '1';
    const total = span(
      first('sender0.port.enable', isHigh),
      first('sender0.pause_grant', (level) => level === '0'),
    );
    const voters = Object.values(VOTERS).map((voter) =>
      span(
        first(`${voter}.in`, (levels) => /1.*1/.test(levels)),
        first(`${voter}.out`, isHigh),
      ),
    );
    if (isDegraded) inject(sim, outputsOf(0), { kind: 'stuck', value: 0 });
    for (const replica of range(3)) {
      const side = dut.replicas[replica];
      void sim.fork(() => send(side.send[0], [{ to: 0, voted: true, data: 7 }]));
      void sim.fork(() => receive(side.receiveVoted[0], 1));
    }
    await sim.wait('100ns');
    return { total: total(), voters: voters.map((time) => time()) };
  });
