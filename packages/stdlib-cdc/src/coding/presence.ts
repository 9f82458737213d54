import { checkChoice } from '@plesio/hdl-core';

/** An option that adds ports. When it is left out, `Present` is inferred as `false` too. */
export function presence<Present extends boolean>(name: string, value: Present | undefined): Present {
  return checkChoice(name, value ?? false, [true, false]) as Present;
}
