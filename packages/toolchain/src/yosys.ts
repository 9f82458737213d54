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

/** Runs commands on files that exist only in memory, so Yosys can touch nothing else. It is loaded on first use. */
export async function runYosys(commands: readonly string[], files: Files): Promise<YosysRun> {
  const yosys = await import('@yowasp/yosys');
  const chunks: Buffer[] = [];
  const collect = (bytes: Uint8Array | null): void => {
    if (bytes) chunks.push(Buffer.from(bytes));
  };
  const logSoFar = (): string => Buffer.concat(chunks).toString();
  try {
    const inputs = { ...files, 'script.ys': commands.join('\n') };
    const outputs = await yosys.runYosys(['-s', 'script.ys'], inputs, {
      stdout: collect,
      stderr: collect,
      decodeASCII: false,
    });
    const read = (name: string): string => {
      const file = outputs?.[name];
      if (typeof file === 'string' || file instanceof Uint8Array) return Buffer.from(file).toString();
      throw new YosysError(`Yosys wrote no ${name}.`, logSoFar());
    };
    return { log: logSoFar(), read };
  } catch (error) {
    throw new YosysError(`Yosys failed: ${explain(logSoFar(), error)}`, logSoFar());
  }
}
