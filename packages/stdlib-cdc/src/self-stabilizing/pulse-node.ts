import { Async, Bool, Input, instance, Module, Output } from '@plesio/hdl-core';
import { local, NO_RESET } from './form.js';
import { planNode, SLOW_OPTIONS, type SlowPulseOptions } from './node-options.js';
import { pick } from './parameters.js';
import { Parts } from './parts.js';
import { ResyncPointGenerator } from './resync-point-generator.js';
import { mainTable, SUSPICION_TABLE, WINDOW_TABLE } from './tables.js';
import { IDENTITY, identityOf, MAIN_WIRES, type NodeIdentity, pulsePorts } from './wires.js';

/**
 * One node of FATAL, after Dolev, Függer, Lenzen and Schmid, "Fault-tolerant Algorithms for Tick-Generation in
 * Asynchronous Logic: Robust Pulse Generation". Join each `…Out` of every node to the `…In` of every node, its own
 * included. From any state, and with up to `faults` nodes doing anything, the correct ones come to raise `pulse` within
 * 2d of each other. There is no reset. The transition tables are reconstructed, and no proof covers them.
 *
 * `next`, high for two ticks, asks for the next pulse as early as T3 allows. Tie it low if there is no use for that.
 * `pulseStart` is high for the cycle before `pulse` rises, and `resync` while a stalled system may restart.
 */
export function SelfStabilizingPulseNode(options: SlowPulseOptions & NodeIdentity = {}) {
  const plan = planNode('SelfStabilizingPulseNode', options, [...SLOW_OPTIONS, ...IDENTITY]);
  const { index, seed } = identityOf(plan, options);
  const { system, timeouts, form } = plan;
  const Resync = ResyncPointGenerator({ ...pick(options, SLOW_OPTIONS), seed });

  return Module(
    'SelfStabilizingPulseNode',
    { ...pulsePorts(plan), next: Async(Input(Bool)), pulseStart: local(form, Output(Bool)) },
    (io) => {
      const points = instance(Resync);
      points.initIn.set(io.initIn);
      points.suppIn.set(io.suppIn);
      io.initOut.set(points.initOut);
      io.suppOut.set(points.suppOut);
      io.resync.set(points.resync);

      const parts = new Parts(plan);
      const { effects, outputs, guardWith } = parts.machine('main', mainTable(system.revision));
      const window = parts.machine('window', WINDOW_TABLE);
      const live = parts.receive(MAIN_WIRES, outputs, (wire) => io.mainIn.map((node) => node[wire]));
      const accept = parts.flags('acceptFlags', live.accept, effects.clearAccept);
      const propose = parts.flags('proposeFlags', live.propose, effects.clearPropose);
      const recover = parts.flags('recoverFlags', live.recover, effects.clearRecover);
      const join = parts.flags('joinFlags', live.join, window.effects.clearJoin.or(effects.clearJoin));
      const sleepWaking = parts.flags('sleepWakingFlags', live.sleepWaking, window.effects.clearSleepWaking);
      const someAccept = parts.some(accept);

      window.guardWith({ resync: points.resync, someSleepWaking: parts.some(sleepWaking) });
      guardWith({
        t1: parts.timer('t1', timeouts.t1, effects.restartT1),
        t2: parts.timer('t2', timeouts.t2, effects.restartT2),
        t3: parts.timer('t3', timeouts.t3, effects.restartT3),
        t4: parts.timer('t4', timeouts.t4, effects.restartT4),
        t5: parts.timer('t5', timeouts.t5, effects.restartT5),
        t6: parts.timer('t6', timeouts.t6, window.effects.restartT6),
        t7: parts.timer('t7', timeouts.t7, window.effects.restartT7),
        tSleep: parts.timer('tSleep', timeouts.tSleep, effects.restartSleep),
        tRecover: parts.timer('tRecover', timeouts.tRecover, effects.restartRecover),
        next: parts.flags('nextFlag', parts.observe('next', [io.next]), effects.clearNext).bit(0),
        dormant: window.outputs.dormant,
        active: window.outputs.active,
        hasJoined: join.bit(index),
        someAccept,
        somePropose: parts.some(propose),
        someJoin: parts.some(join),
        someAcceptOrRecover: parts.some(accept.or(recover)),
        mostAccept: parts.most(accept),
        mostLiveAccept: parts.most(live.accept),
        mostProposeOrAccept: parts.most(propose.or(accept)),
        mostJoinOrLater: parts.most(join.or(propose).or(accept)),
      });
      if (system.revision === '2011') {
        const suspicion = parts.machine('suspicion', SUSPICION_TABLE);
        suspicion.guardWith({ ready: outputs.ready, someAccept });
        const tSuspect = parts.timer('tSuspect', timeouts.tSuspect, suspicion.effects.restartSuspect);
        guardWith({ suspect: suspicion.outputs.suspect, tSuspect });
      }

      io.mainOut.set(pick(outputs, MAIN_WIRES));
      io.pulse.set(outputs.accept);
      io.pulseStart.set(effects.restartT2Quick);
    },
    NO_RESET,
  );
}
