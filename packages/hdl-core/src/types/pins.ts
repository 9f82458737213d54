import { fail } from '../diagnostics/report.js';
import { describeValue } from '../support/describe.js';
import { isIdentifier } from '../support/names.js';
import { checkOptionNames } from '../support/options.js';
import { checkType, makeType } from './constructors.js';
import { leavesOf, typeName } from './layout.js';
import type { OrientedType, Type } from './type.js';

export interface PinOptions {
  /** Stands for all that leads to the port: its domain's prefix, its key and the fields around it. It may be `''`. */
  readonly name?: string;
  /** What stands for the path of a scalar within the port, such as `{ 'data.last': 'tlast' }`. The others keep theirs. */
  readonly parts?: Readonly<Record<string, string>> | ((path: readonly string[]) => string | undefined);
}

function partsOf(port: Type, parts: NonNullable<PinOptions['parts']>): (string | undefined)[] {
  const paths = leavesOf(port).map(({ path }) => path);
  if (typeof parts === 'function') return paths.map((path) => parts([...path]));
  if (typeof parts !== 'object')
    fail('bad-option', `parts must be an object or a function, not ${describeValue(parts)}.`);
  const keys = paths.map((path) => path.join('.'));
  const stray = Object.keys(parts).find((key) => !keys.includes(key));
  if (stray !== undefined)
    fail('bad-name', `${typeName(port)} has no scalar '${stray}'.`, `It has ${keys.slice(0, 40).join(', ')}.`);
  return keys.map((key) => (Object.hasOwn(parts, key) ? parts[key] : undefined));
}

function checkName(name: unknown): void {
  if (typeof name === 'string' && isIdentifier(name)) return;
  const hint = 'Use ASCII letters, digits and _, and start with a letter.';
  fail('bad-name', `${describeValue(name)} cannot name a pin in Verilog.`, hint);
}

/**
 * The same port with other names for its pins in Verilog. A body, an instance and a testbench see no difference, and it
 * connects to what the plain port connects to.
 */
export function Pins<T extends Type>(port: T, options: PinOptions): OrientedType<T, false> {
  checkType('A port', port);
  checkOptionNames('Pins', options, ['name', 'parts']);
  const { name } = options;
  const parts = partsOf(port, options.parts ?? {});
  for (const part of parts) if (part !== undefined) checkName(part);
  if (name !== undefined && name !== '') checkName(name);

  const pins = { name, parts };
  const type = makeType<OrientedType<T, false>>({
    kind: 'oriented',
    width: port.width,
    inner: port,
    flipped: false,
    async: false,
    pins,
  });
  // With no name in front, what is left may be nothing, or begin with the index of an element.
  if (name === '') for (const { pin } of leavesOf(type)) checkName(pin?.path.join('_'));
  return type;
}
