import { readFileSync, statSync } from 'node:fs';
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import { decodeText } from '@plesio/hdl-core/text';
import { type TransformFailure, transform } from 'esbuild';

// Module hooks for users' files. They make any design an ES module that shares this copy of Plesio, whatever the
// package.json around it says, and they read files in any of the usual encodings.

export interface HookData {
  /** The URL of `plesio` and of each of its subpaths. */
  readonly entries: Readonly<Record<string, string>>;
  /** Our own files lie below this URL, and are left alone. */
  readonly ownFolder: string;
  /** Gets the path of each of the user's files, also of one that is missing. */
  readonly port?: MessagePort;
}

/** Errors lose their class on the way from the hooks' thread, but keep their fields. */
export interface SyntaxFault {
  readonly syntax: { readonly file: string; readonly line: number; readonly column: number };
}

let data: HookData = { entries: {}, ownFolder: '' };

export const initialize: InitializeHook<HookData> = (given) => {
  data = given;
  // Starts esbuild's process while the first file is being looked for.
  transform('').catch(() => undefined);
};

const isUsers = (url: string | undefined): url is string =>
  url?.startsWith('file:') === true && !url.startsWith(data.ownFolder) && !url.includes('/node_modules/');

/** TypeScript lets `./a.js`, `./a` and `./folder` stand for a `.ts` file. */
function findFile(url: URL): string | undefined {
  const { href } = url;
  const candidates = [
    href,
    href.replace(/\.(m?)js$/, '.$1ts'),
    `${href}.ts`,
    `${href}.js`,
    `${href}/index.ts`,
    `${href}/index.js`,
  ];
  return candidates.find((candidate) => {
    try {
      return statSync(new URL(candidate)).isFile();
    } catch {
      return false;
    }
  });
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  if (Object.hasOwn(data.entries, specifier)) return next(data.entries[specifier], context);
  // A project's own copy comes first.
  if (specifier === 'fast-check')
    return Promise.resolve(next(specifier, context)).catch(() =>
      next(specifier, { ...context, parentURL: import.meta.url }),
    );
  if (!/^\.\.?(\/|$)/.test(specifier) || !isUsers(context.parentURL)) return next(specifier, context);
  const url = new URL(specifier, context.parentURL);
  const found = findFile(url);
  data.port?.postMessage(fileURLToPath(found ?? url.href.replace(/(\.js|\.ts)?$/, '.ts')));
  return next(found ?? specifier, context);
};

export const load: LoadHook = async (url, context, next) => {
  const path = isUsers(url) ? fileURLToPath(url) : '';
  if (!/\.m?[jt]s$/i.test(path)) return next(url, context);
  const text = decodeText(readFileSync(path));
  const isTypeScript = /ts$/i.test(path);
  if (!isTypeScript && /\bmodule\.exports\b|\bexports\.\w+\s*=/.test(text) && !/^\s*(import|export)\b/m.test(text))
    return next(url, context);
  try {
    const options = {
      format: 'esm',
      target: 'node20',
      sourcemap: 'inline',
      sourcesContent: false,
      sourcefile: url,
    } as const;
    const { code } = await transform(text, { ...options, loader: isTypeScript ? 'ts' : 'js' });
    return { format: 'module', source: code, shortCircuit: true };
  } catch (error) {
    const first = (error as Partial<TransformFailure>).errors?.at(0);
    if (!first?.location) throw error;
    const { line, column, lineText } = first.location;
    const characters = Buffer.from(lineText).subarray(0, column).toString().length;
    const fault: SyntaxFault = { syntax: { file: path, line, column: characters + 1 } };
    throw Object.assign(new SyntaxError(first.text), fault);
  }
};
