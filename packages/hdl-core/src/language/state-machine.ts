import { begin } from '../elaborate/builder.js';
import { runBody } from '../elaborate/scopes.js';
import type { Untyped, WritableEnum } from '../signals/interfaces.js';
import { isPowerOfTwo } from '../support/math.js';
import { checkOptionNames } from '../support/options.js';
import { Enum, namedEntries } from '../types/constructors.js';
import { switchOn } from './control.js';
import { currentDomain, type Domain, withDomain } from './domain.js';
import { declareRegister } from './storage.js';

/** Chooses the state of the next cycle. */
export type Goto<S extends string> = (next: S | Enum<S> | Untyped<S>) => void;

/**
 * A state register and a switch on it, with one function for each state. Reset leads to the first state, and so does a
 * code that is no state. Returns the register, which can also be set from outside.
 */
export function stateMachine<S extends string>(
  states: Record<S, (goto: Goto<NoInfer<S>>) => void>,
  options: { readonly domain?: Domain } = {},
): WritableEnum<S> {
  checkOptionNames('stateMachine', options, ['domain']);
  const names = namedEntries('state', states).map(([name]) => name as S);
  const domain = options.domain ?? currentDomain();
  const register = declareRegister(begin(), Enum(names), { reset: names[0], domain }, 'state');
  const state = register as unknown as WritableEnum<S>;
  const goto: Goto<S> = (next) => {
    state.set(next);
  };

  withDomain(domain, () => {
    const arms = switchOn<Enum>(state);
    for (const name of names) arms.case(name, () => runBody(`The state '${name}'`, states[name], goto));
    if (names.length === 1 || !isPowerOfTwo(names.length)) arms.default(() => goto(names[0]));
  });
  return state;
}
