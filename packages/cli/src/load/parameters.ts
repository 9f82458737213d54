import { Bool, SInt, UInt } from '@plesio/hdl-core';

/** What `-p key=text` passes: a number, a BigInt, a boolean, a type such as `UInt(32)`, JSON, or else the text itself. */
export function parseParameter(text: string): unknown {
  const digits = text.replaceAll('_', '');
  const integer = /^(-?)(\d+|0x[\da-f]+|0b[01]+)(n?)$/i.exec(digits);
  if (integer && /^-?\d/.test(text)) {
    const value = integer[1] === '-' ? -BigInt(integer[2]) : BigInt(integer[2]);
    return integer[3] === '' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }
  const type = /^([US])Int\(\s*(\d+)\s*\)$/.exec(text);
  if (type) return type[1] === 'U' ? UInt(Number(type[2])) : SInt(Number(type[2]));
  if (text === 'Bool') return Bool;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Options that note which keys a generator looks at, so that a misspelt one can be told. */
export function watchedOptions(entries: readonly (readonly [string, unknown])[]): {
  options: object;
  looked: Set<string>;
} {
  const looked = new Set<string>();
  const options = new Proxy(Object.fromEntries(entries), {
    get(target, key): unknown {
      if (typeof key === 'string') looked.add(key);
      return Reflect.get(target, key);
    },
  });
  return { options, looked };
}
