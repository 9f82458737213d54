import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Tree } from '@yowasp/yosys';

/** By path, with `/` between folders. */
export type Files = Readonly<Record<string, string | Uint8Array>>;

/** Yosys refused the design. The message holds its own error lines, and `log` all that it printed. */
export class YosysError extends Error {
  override readonly name = 'YosysError';

  constructor(
    message: string,
    readonly log: string,
  ) {
    super(message);
  }
}

export interface YosysRun {
  readonly log: string;
  /** A file that the script wrote. */
  readonly read: (name: string) => string;
  readonly readBytes: (name: string) => Uint8Array;
}

/** The exception says only that the exit status was not 0, so the cause is taken from the log. */
function explain(log: string, error: unknown): string {
  const lines = log.split('\n');
  const errors = lines.filter((line) => line.includes('ERROR:'));
  // `check` lists its problems as warnings, and then only counts them.
  const lastCheck = lines.findLastIndex((line) => line.includes('Executing CHECK pass'));
  const problems = errors.some((line) => line.includes('check -assert'))
    ? lines.slice(lastCheck).filter((line) => line.startsWith('Warning:'))
    : [];
  if (errors.length > 0) return [...problems.slice(0, 10), ...errors].join('\n');
  return `it stopped without a message (${error instanceof Error ? error.message : String(error)})`;
}

function treeOf(files: Files): Tree {
  const root = Object.create(null) as Tree;
  for (const [path, content] of Object.entries(files)) {
    const names = path.split('/');
    const folder = names
      .slice(0, -1)
      .reduce((parent, name) => (parent[name] ??= Object.create(null) as Tree) as Tree, root);
    folder[names[names.length - 1]] = content;
  }
  return root;
}

/** Read from its package, which is far quicker than loading it. */
export function yosysVersion(): string {
  const manifest = join(dirname(createRequire(import.meta.url).resolve('@yowasp/yosys')), '..', 'package.json');
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
}

type Launcher = (args: string[], inputs: Tree, print: (bytes: Uint8Array | null) => void) => Promise<Tree | undefined>;

/** Runs commands on files that exist only in memory, so Yosys can touch nothing else. It is loaded on first use. */
export function runYosys(commands: readonly string[], files: Files, { quiet = false } = {}): Promise<YosysRun> {
  return yosysRunOf(commands, files, quiet ? ['-q'] : [], async (args, inputs, print) => {
    const yosys = await import('@yowasp/yosys');
    return yosys.runYosys(args, inputs, { stdout: print, stderr: print, decodeASCII: false });
  });
}

export async function yosysRunOf(
  commands: readonly string[],
  files: Files,
  flags: readonly string[],
  launch: Launcher,
): Promise<YosysRun> {
  const chunks: Buffer[] = [];
  const collect = (bytes: Uint8Array | null): void => {
    if (bytes) chunks.push(Buffer.from(bytes));
  };
  const logSoFar = (): string => Buffer.concat(chunks).toString();
  try {
    const inputs = treeOf({ ...files, 'script.ys': commands.join('\n') });
    const outputs = await launch([...flags, '-s', 'script.ys'], inputs, collect);
    const readBytes = (name: string): Buffer => {
      const file = outputs?.[name];
      if (typeof file === 'string' || file instanceof Uint8Array) return Buffer.from(file);
      throw new YosysError(`Yosys wrote no ${name}.`, logSoFar());
    };
    return { log: logSoFar(), read: (name) => readBytes(name).toString(), readBytes };
  } catch (error) {
    throw new YosysError(`Yosys failed: ${explain(logSoFar(), error)}`, logSoFar());
  }
}
