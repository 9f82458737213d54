import { type AnySignal, range, type RegOptions, RegNext, type Signal, type TypeOf } from '@plesio/hdl-core';

/** Vendor tools place such registers side by side. Yosys ignores the first attribute, and needs the second. */
const STAGE_ATTRIBUTES = { ASYNC_REG: 'TRUE', keep: true } as const;

export const STAGE_RANGE = { min: 2, max: 16 };

/** Registers in a row that synthesis neither merges nor turns into a shift-register cell. Returns the last. */
export function chain<S extends AnySignal>(
  name: string,
  input: S,
  stages: number,
  options: RegOptions<TypeOf<S>>,
  domainOfFirst = options.domain,
): Signal<TypeOf<S>> {
  return range(stages).reduce<AnySignal>(
    (previous, index) =>
      RegNext(previous, {
        ...options,
        domain: index === 0 ? domainOfFirst : options.domain,
        attributes: STAGE_ATTRIBUTES,
        name: `${name}${index + 1}`,
      }),
    input,
  );
}
