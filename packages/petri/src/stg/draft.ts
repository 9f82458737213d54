import { checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { implicitPlace, NetDraft } from '../nets/draft.js';
import { checkNames, distinct } from '../search/collections.js';
import type { SignalTransitionGraph, StgMutex, StgSignal } from './stg.js';

export const NAME = /^[\p{L}\d_$][\p{L}\d_$.@:'[\]]*$/u;
const NODE = /^(.*?)([-+~]?)(?:\/(\d+))?$/;

/** What both `SignalTransitionGraph` and the reader of `.g` files build on. */
export class StgDraft {
  readonly net: NetDraft;
  private readonly kinds = new Map<string, StgSignal['kind'] | 'dummy'>();
  private readonly levels = new Map<string, boolean>();

  constructor(private readonly refuse: (message: string, hint?: string) => never) {
    this.net = new NetDraft(refuse);
  }

  declare(name: string, kind: StgSignal['kind'] | 'dummy'): void {
    if (!NAME.test(name))
      this.refuse(`'${name}' cannot name a ${kind === 'dummy' ? kind : 'signal'}.`, 'Use letters, digits, _ and dots.');
    const known = this.kinds.get(name) ?? kind;
    if (known !== kind) this.refuse(`'${name}' is declared both as ${known} and as ${kind}.`);
    this.kinds.set(name, kind);
  }

  start(signal: string, level: boolean): void {
    if ((this.kinds.get(signal) ?? 'dummy') === 'dummy') this.refuse(`The signal '${signal}' is not declared.`);
    this.levels.set(signal, level);
  }

  /** Adds a transition or place, and gives its name. `a+/0` is `a+`, and a signal's bare name is its toggle. */
  node(text: string): string {
    const { name, label, kind } = this.parse(text);
    if (kind === undefined) return this.net.place(name).name;
    const role = kind === 'dummy' ? 'silent' : kind === 'input' ? kind : 'output';
    return this.net.transition(name, { label, role }).name;
  }

  place(text: string): ReturnType<NetDraft['place']> {
    const ends = /^<\s*([^,]*?)\s*,\s*([^,]*?)\s*>$/.exec(text);
    return this.net.knownPlace(ends ? implicitPlace(this.parse(ends[1]).name, this.parse(ends[2]).name) : text);
  }

  private parse(text: string): { name: string; label: string; kind?: StgSignal['kind'] | 'dummy' } {
    const [, base = '', sign = '', instance = ''] = NODE.exec(text) ?? [];
    if (!NAME.test(base))
      this.refuse(`'${text}' is neither a transition nor a place.`, 'Write a+, a-, a~, a+/1, a dummy or a place.');
    const kind = this.kinds.get(base);
    if (kind === undefined && sign + instance !== '')
      this.refuse(`The ${sign ? 'signal' : 'dummy or signal'} '${base}' is not declared.`);
    if (kind === 'dummy' && sign !== '') this.refuse(`'${base}' is a dummy, so it has no edge ${base}${sign}.`);
    const label = kind === undefined || kind === 'dummy' ? base : `${base}${sign || '~'}`;
    const number = instance.replace(/^0+/, '');
    return { name: number === '' ? label : `${label}/${number}`, label, kind };
  }

  finish(name: string, mutexes: readonly StgMutex[] = []): SignalTransitionGraph {
    const signals = [...this.kinds].flatMap(([signal, kind]): StgSignal[] => {
      const initial = this.levels.get(signal);
      return kind === 'dummy' ? [] : [{ name: signal, kind, ...(initial === undefined ? {} : { initial }) }];
    });
    return Object.freeze({ ...this.net.finish(name), signals, mutexes: checkedMutexes(mutexes, signals) });
  }
}

function checkedMutexes(mutexes: readonly StgMutex[], signals: readonly StgSignal[]): StgMutex[] {
  const given: unknown = mutexes;
  if (!Array.isArray(given)) refuseOption('mutexes must be a list.');
  const granted = new Set<string>();
  return mutexes.map((each) => {
    checkOptionNames('A mutex', each, ['requests', 'grants']);
    const [requests, grants] = [checkNames('requests', each.requests), checkNames('grants', each.grants)];
    if (requests.length !== 2 || grants.length !== 2 || distinct([...requests, ...grants]).length !== 4)
      refuseOption('A mutex needs two requests and two grants, which are four different signals.');
    for (const name of [...requests, ...grants]) {
      const signal =
        signals.find((known) => known.name === name) ?? refuseOption(`The signal '${name}' is not declared.`);
      if (!grants.includes(name)) continue;
      if (signal.kind === 'input') refuseOption(`'${name}' is an input, so it cannot be the grant of a mutex.`);
      if (granted.has(name)) refuseOption(`'${name}' is the grant of two mutexes.`);
      granted.add(name);
    }
    return { requests: [requests[0], requests[1]], grants: [grants[0], grants[1]] };
  });
}
