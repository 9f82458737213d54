import { checkChoice } from '../support/options.js';
import { checkType } from '../types/constructors.js';
import type { Backward, Forward, Type, VIEWS } from '../types/type.js';

export interface OptionalPort<T extends Type = Type, Present extends boolean = boolean> {
  readonly kind: 'optional';
  readonly present: Present;
  readonly inner: T;
  readonly [VIEWS]: {
    readonly forward: Present extends true ? Forward<T> : undefined;
    readonly backward: Present extends true ? Backward<T> : undefined;
  };
}

const optionals = new WeakSet<object>();

/** A port that exists only if `present`. Otherwise it is `undefined`, to the type checker too. */
export function Optional<Present extends boolean, T extends Type>(present: Present, port: T): OptionalPort<T, Present> {
  checkChoice('The first argument of Optional', present, [true, false]);
  checkType('A port', port);
  const optional = Object.freeze({ kind: 'optional', present, inner: port });
  optionals.add(optional);
  return optional as OptionalPort<T, Present>;
}

const isOptional = (port: unknown): port is OptionalPort =>
  typeof port === 'object' && port !== null && optionals.has(port);

/** Drops the absent ports and unwraps the present ones. */
export function presentPorts(entries: readonly [string, unknown][]): [string, unknown][] {
  return entries.flatMap(([key, port]): [string, unknown][] =>
    !isOptional(port) ? [[key, port]] : port.present ? [[key, port.inner]] : [],
  );
}
