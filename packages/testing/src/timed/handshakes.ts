import { checkChoice, checkOptionNames } from '@plesio/hdl-core';
import { formatTime } from '@plesio/hdl-core/internal';
import { type Duration, type SignalRef, type Sim, TestbenchError } from '@plesio/sim';
import { durationOf, nameOf } from '@plesio/sim/internal';
import { checkOneBit } from './pulses.js';

export interface HandshakeWires {
  readonly request: SignalRef;
  readonly acknowledge: SignalRef;
  /** With 4, the default, both wires return to 0 after each transfer. With 2, every edge is one. */
  readonly phases?: 2 | 4;
  /** Bundled data, which must hold from `setup` before a request until its acknowledge. */
  readonly data?: SignalRef;
  readonly setup?: Duration;
}

/** It follows the simulation. */
export interface HandshakeMonitor {
  /** Those that have been acknowledged. */
  readonly transfers: number;
  /** The data of each request. */
  readonly words: readonly bigint[];
}

/** Fails the run unless request and acknowledge change in turns, the request first. They are idle when they are equal. */
export function monitorHandshake(sim: Sim, wires: HandshakeWires): HandshakeMonitor {
  checkOptionNames('monitorHandshake', wires, ['request', 'acknowledge', 'phases', 'data', 'setup']);
  const { request, acknowledge, data } = wires;
  const phases = checkChoice('phases', wires.phases ?? 4, [2, 4]);
  const setup = durationOf(wires.setup ?? 0n);
  const monitor = { transfers: 0, words: new Array<bigint>() };
  const fail = (signal: SignalRef, what: string): never => {
    throw new TestbenchError(`'${nameOf(signal)}' ${what}.`);
  };
  for (const wire of [request, acknowledge]) checkOneBit(sim, wire);

  let [asked, answered] = [request, acknowledge].map((wire) => sim.levels(wire));
  let word = data === undefined ? '' : sim.levels(data);
  let changedAt: bigint | undefined;
  const carriesData = (): boolean => phases === 2 || asked === '1';
  const takeRequest = (level: string): void => {
    if (asked !== answered) fail(request, `changed again before '${nameOf(acknowledge)}' had answered`);
    asked = level;
    if (data === undefined || !carriesData()) return;
    if (/[xz]/.test(word)) fail(data, `was ${word} at a request`);
    if (changedAt !== undefined && sim.now - changedAt < setup)
      fail(data, `changed ${formatTime(sim.now - changedAt)} before its request, and needs ${formatTime(setup)}`);
    monitor.words.push(BigInt(`0b${word}`));
  };
  const takeAnswer = (level: string): void => {
    if (asked === answered) fail(acknowledge, `changed with no request on '${nameOf(request)}'`);
    if (carriesData()) monitor.transfers++;
    answered = level;
  };

  // Changes of one instant are taken in the order that the protocol allows.
  const look = (): void => {
    const [asking, answering] = [request, acknowledge].map((wire) => {
      const level = sim.levels(wire);
      return level === '0' || level === '1' ? level : fail(wire, `has become ${level}`);
    });
    if (answering !== answered && asked !== answered) takeAnswer(answering);
    if (data !== undefined && sim.levels(data) !== word) {
      if (asked !== answered && carriesData()) fail(data, 'changed before its request was acknowledged');
      [word, changedAt] = [sim.levels(data), sim.now];
    }
    if (asking !== asked) takeRequest(asking);
    if (answering !== answered) takeAnswer(answering);
  };
  for (const wire of [request, acknowledge, data]) if (wire !== undefined) sim.watch(wire, look);
  return monitor;
}

/** Fails the run if none of the signals changes for a time, even though other parts still run. Returns what ends that watch. */
export function monitorDeadlock(sim: Sim, signals: readonly SignalRef[], within: Duration): () => void {
  const patience = durationOf(within);
  let last = sim.now;
  const check = (): void => {
    if (sim.now - last < patience) return void (cancel = sim.after(last + patience - sim.now, check));
    const states = signals.map((signal) => `'${nameOf(signal)}' is ${sim.levels(signal)}`).join(', ');
    throw new TestbenchError(`Deadlock: nothing has changed for ${formatTime(patience)}. ${states}.`);
  };
  let cancel = sim.after(patience, check);
  const stops = signals.map((signal) => sim.watch(signal, (_, now) => (last = now)));
  return () => {
    for (const stop of [cancel, ...stops]) stop();
  };
}
