/** Whether an option is given and not `off`, also to the type checker, so that it can decide on an `Optional` port. */
export function isOn<V, const Off>(value: V | undefined, off: Off): V extends Off ? false : true;
export function isOn(value: unknown, off: unknown): boolean {
  return value !== undefined && value !== off;
}
