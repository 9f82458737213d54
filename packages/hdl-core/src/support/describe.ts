/** Objects of ours say what they are in a message through this method. */
export const DESCRIBE = Symbol('describe');

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';

/** What a user passed, in words that fit into a message. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (DESCRIBE in value) return (value as { [DESCRIBE](): string })[DESCRIBE]();
  if (isThenable(value)) return 'a promise (is an await missing?)';
  return Array.isArray(value) ? `an array of ${value.length}` : 'an object';
}
