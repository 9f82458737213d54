// The state machines of FATAL and FATAL+. They are reconstructed from the prose and the timing constraints of the
// publications, without their diagrams, and no proof covers them. `some` is at least f + 1 nodes and `most` at least
// n − f. Both count memory flags, unless the name says `Live`. A timer's name means that it has expired.
import { range } from '@plesio/hdl-core';
import type { Revision } from './constraints.js';
import type { TableTransition, TransitionTable } from './transition-table.js';

const table = <S extends string, C extends string, E extends string, O extends string>(
  given: TransitionTable<S, C, E, O>,
): TransitionTable<S, C, E, O> => given;

const ON_PULSE = ['clearAccept', 'restartT1', 'restartT2', 'restartT2Quick'] as const;
const ON_JOIN = ['clearPropose', 'clearAccept'] as const;
const ON_RECOVER = [...ON_JOIN, 'restartRecover'] as const;

/** Once stable, a node goes round accept, sleep, sleepWaking, waking, ready and propose. */
export function mainTable(revision: Revision) {
  const in2011 = <const V>(...parts: V[]): V[] => (revision === '2011' ? parts : []);
  return table({
    states: ['accept', 'sleep', 'sleepWaking', 'waking', 'ready', 'propose', 'recover', 'join'],
    fallback: 'recover',
    conditions: [
      ...(['t1', 't2', 't3', 't4', 't5', 't6', 't7', 'tSleep', 'tRecover'] as const),
      ...(['next', 'dormant', 'active', 'hasJoined', ...in2011('suspect', 'tSuspect')] as const),
      ...(['someAccept', 'somePropose', 'someJoin', 'someAcceptOrRecover'] as const),
      ...(['mostAccept', 'mostLiveAccept', 'mostProposeOrAccept', 'mostJoinOrLater'] as const),
    ],
    effects: [
      ...(['clearAccept', 'clearPropose', 'clearRecover', 'clearJoin', 'clearNext'] as const),
      ...(['restartT1', 'restartT2', 'restartT3', 'restartT4', 'restartT5'] as const),
      ...(['restartSleep', 'restartRecover', 'restartT2Quick'] as const),
    ],
    outputs: {
      accept: ['accept'],
      sleepWaking: ['sleepWaking'],
      propose: ['propose'],
      recover: ['recover'],
      join: ['join'],
      ready: ['ready'],
    },
    transitions: [
      { from: 'accept', to: 'sleep', when: [['t1', 'mostAccept']], effects: ['restartSleep'] },
      { from: 'accept', to: 'recover', when: [['t1', '!mostAccept']], effects: ON_RECOVER },
      { from: 'sleep', to: 'sleepWaking', when: [['tSleep']] },
      // In 2011, join flags left over from before would pull a synchronised node out of ready.
      { from: 'sleepWaking', to: 'waking', effects: ['clearAccept', 'clearRecover', ...in2011('clearJoin')] },
      { from: 'waking', to: 'recover', when: [['someAcceptOrRecover']], effects: ON_RECOVER },
      { from: 'waking', to: 'ready', when: [['t2']], effects: ['clearPropose', 'clearNext', 'restartT3', 'restartT4'] },
      ...in2011(
        { from: 'ready', to: 'recover', when: [['suspect', 'tSuspect']], effects: ON_RECOVER },
        { from: 'ready', to: 'join', when: [['someJoin', '!dormant']], effects: ON_JOIN },
      ),
      {
        from: 'ready',
        to: 'propose',
        when: [['t3', 'next'], ['t4'], ['somePropose']],
        effects: ['clearAccept', 'restartT5'],
      },
      { from: 'propose', to: 'accept', when: [['mostProposeOrAccept'], ['someAccept']], effects: ON_PULSE },
      { from: 'propose', to: 'recover', when: [['t5']], effects: ON_RECOVER },
      { from: 'recover', to: 'accept', when: [['tRecover', 'mostLiveAccept']], effects: ON_PULSE },
      {
        from: 'recover',
        to: 'join',
        // `hasJoined` allows one attempt for each resynchronisation point.
        when: [
          ['active', 't6', '!hasJoined'],
          ['!dormant', 't7', '!hasJoined'],
          ['!dormant', 'someJoin', '!hasJoined'],
        ],
        effects: ON_JOIN,
      },
      { from: 'join', to: 'recover', when: [['dormant']], effects: ON_RECOVER },
      { from: 'join', to: 'propose', when: [['mostJoinOrLater']], effects: ['restartT5'] },
    ],
  });
}

/** Opens the time in which nodes may join. If some still cycle, T6 lands the joiners in step with them. */
export const WINDOW_TABLE = table({
  states: ['dormant', 'passive', 'active'],
  conditions: ['resync', 'someSleepWaking'],
  effects: ['clearJoin', 'clearSleepWaking', 'restartT6', 'restartT7'],
  outputs: { dormant: ['dormant'], active: ['active'] },
  transitions: [
    { from: 'dormant', to: 'passive', when: [['resync']], effects: ['clearJoin', 'clearSleepWaking', 'restartT7'] },
    { from: ['passive', 'active'], to: 'dormant', when: [['!resync']] },
    { from: 'passive', to: 'active', when: [['someSleepWaking']], effects: ['restartT6'] },
  ],
});

/** Only the 2011 revision has it. */
export const SUSPICION_TABLE = table({
  states: ['trust', 'suspect'],
  conditions: ['ready', 'someAccept'],
  effects: ['restartSuspect'],
  outputs: { suspect: ['suspect'] },
  transitions: [
    { from: 'trust', to: 'suspect', when: [['ready', 'someAccept']], effects: ['restartSuspect'] },
    { from: 'suspect', to: 'trust', when: [['!ready']] },
  ],
});

/** It stays in init for a time, so that a receiver in the middle of a transition cannot miss it. */
export const INITIATOR_TABLE = table({
  states: ['wait', 'init'],
  conditions: ['r3', 'tInit'],
  effects: ['restartInit', 'restartR3'],
  outputs: { init: ['init'] },
  transitions: [
    { from: 'wait', to: 'init', when: [['r3']], effects: ['restartInit'] },
    { from: 'init', to: 'wait', when: [['tInit']], effects: ['restartR3'] },
  ],
});

/** Each initiator has a state and an R2 timer of its own, so a faulty one can be heard only now and then. */
export function supportTable(nodes: number): TransitionTable {
  const each = (prefix: string): string[] => range(nodes).map((node) => `${prefix}${node}`);
  const supporting = each('supp');
  const support = (to: string, node: number): TableTransition => ({
    from: ['none', ...supporting.filter((state) => state !== to)],
    to,
    when: [[`init${node}`, `r2Of${node}`]],
    effects: ['clearSupp', 'restartSupport', `restartR2Of${node}`],
  });
  return {
    states: ['none', ...supporting, 'suppResync', 'resync'],
    conditions: [...each('init'), ...each('r2Of'), 'mostSupp', 'tSupport', 'tSuppResync', 'r1'],
    effects: [...each('restartR2Of'), 'clearSupp', 'restartSupport', 'restartSuppResync', 'restartR1'],
    outputs: { supp: [...supporting, 'suppResync'], resync: ['resync'] },
    transitions: [
      { from: supporting, to: 'suppResync', when: [['mostSupp']], effects: ['restartSuppResync', 'restartR1'] },
      ...supporting.map(support),
      { from: supporting, to: 'none', when: [['tSupport']] },
      { from: 'suppResync', to: 'resync', when: [['tSuppResync']] },
      { from: 'resync', to: 'none', when: [['r1']] },
    ],
  };
}

/** Until T2⁺ has expired, a slow pulse drives it into its first state and holds it there. */
export const QUICK_TABLE = table({
  states: ['quickAccept', 'quickReady', 'quickPropose'],
  conditions: ['t1Quick', 't2Quick', 't3Quick', 'somePropose', 'mostPropose'],
  effects: ['clearPropose', 'restartT1Quick', 'restartT3Quick'],
  outputs: { accept: ['quickAccept'], propose: ['quickPropose'] },
  transitions: [
    {
      from: 'quickAccept',
      to: 'quickReady',
      when: [['t1Quick', 't2Quick']],
      effects: ['clearPropose', 'restartT3Quick'],
    },
    { from: 'quickReady', to: 'quickPropose', when: [['t3Quick'], ['somePropose'], ['!t2Quick']] },
    { from: 'quickPropose', to: 'quickAccept', when: [['mostPropose'], ['!t2Quick']], effects: ['restartT1Quick'] },
  ],
});
