import { checkInteger, Module, range } from '@plesio/hdl-core';
import { NO_RESET } from './form.js';
import { planNode, SLOW_OPTIONS, type SlowPulseOptions } from './node-options.js';
import { Parts } from './parts.js';
import { INITIATOR_TABLE, supportTable } from './tables.js';
import type { Flags } from './transition-table.js';
import { type NodeIdentity, resyncPorts } from './wires.js';

/**
 * The lower layer of a FATAL node. At random times a node raises `initOut`. The others answer on `suppOut`, unless they
 * have answered it within R2, and each that sees n − f answers raises `resync` for about R1. Now and then all correct
 * nodes do so within 2d of each other, whatever the faulty ones do. At other times only some may.
 */
export function ResyncPointGenerator(options: SlowPulseOptions & Pick<NodeIdentity, 'seed'> = {}) {
  const plan = planNode('ResyncPointGenerator', options, [...SLOW_OPTIONS, 'seed']);
  const seed = checkInteger('seed', options.seed ?? 1, { min: 1, max: 2 ** 32 - 1 });
  const { system, timeouts } = plan;

  return Module(
    'ResyncPointGenerator',
    resyncPorts(plan),
    (io) => {
      const parts = new Parts(plan);
      const initiator = parts.machine('initiator', INITIATOR_TABLE);
      initiator.guardWith({
        r3: parts.randomTimer('r3', { min: timeouts.r3Min, max: timeouts.r3Max, seed }, initiator.effects.restartR3),
        tInit: parts.timer('tInit', timeouts.tInit, initiator.effects.restartInit),
      });

      const { effects, outputs, guardWith } = parts.machine('support', supportTable(system.nodes));
      const { init } = parts.receive(['init'], initiator.outputs, () => [...io.initIn]);
      const { supp } = parts.receive(['supp'], outputs, () => [...io.suppIn]);
      const ofInitiator = (node: number): Flags<string> => ({
        [`init${node}`]: init.bit(node),
        [`r2Of${node}`]: parts.timer(`r2Of${node}`, timeouts.r2, effects[`restartR2Of${node}`]),
      });
      range(system.nodes).map(ofInitiator).forEach(guardWith);
      guardWith({
        mostSupp: parts.most(parts.flags('suppFlags', supp, effects.clearSupp)),
        tSupport: parts.timer('tSupport', timeouts.tSupport, effects.restartSupport),
        tSuppResync: parts.timer('tSuppResync', timeouts.tSuppResync, effects.restartSuppResync),
        r1: parts.timer('r1', timeouts.r1, effects.restartR1),
      });

      io.initOut.set(initiator.outputs.init);
      io.suppOut.set(outputs.supp);
      io.resync.set(outputs.resync);
    },
    NO_RESET,
  );
}
