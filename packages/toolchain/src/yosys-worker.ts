import { Worker } from 'node:worker_threads';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { type Files, yosysRunOf, type YosysRun } from './yosys.js';

/** As text, so that it runs the same from the sources and from the bundle. */
const PROGRAM = `
const { parentPort, workerData } = require('node:worker_threads');
const loading = import(workerData);
parentPort.on('message', async ({ args, inputs }) => {
  const print = (bytes) => bytes && parentPort.postMessage({ printed: bytes.slice() });
  try {
    const { runYosys } = await loading;
    parentPort.postMessage({ outputs: await runYosys(args, inputs, { stdout: print, stderr: print, decodeASCII: false }) });
  } catch (error) {
    parentPort.postMessage({ failure: String(error?.message ?? error) });
  }
});`;

interface Message {
  readonly printed?: Uint8Array;
  readonly outputs?: Record<string, Uint8Array>;
  readonly failure?: string;
}

/** The time has run out. `log` is what Yosys had printed by then. */
export class OutOfTime extends Error {
  constructor(readonly log: string) {
    super('Yosys has run out of time.');
  }
}

/** Yosys in a thread of its own, which unlike WebAssembly in this one can be stopped. */
export class YosysWorker {
  private worker: Worker | undefined;

  /** Throws `OutOfTime` after so many milliseconds. */
  async run(commands: readonly string[], files: Files, milliseconds: number): Promise<YosysRun> {
    let log = '';
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new OutOfTime(log)), Math.min(Math.max(0, milliseconds), 2 ** 31 - 1));
    });
    const running = yosysRunOf(
      commands,
      files,
      [],
      (args, inputs, print) =>
        new Promise((resolve, reject) => {
          const worker = this.start().removeAllListeners('message').removeAllListeners('error');
          worker.on('error', reject).on('message', ({ printed, outputs, failure }: Message) => {
            if (!printed) return failure === undefined ? resolve(outputs) : reject(new Error(failure));
            log += Buffer.from(printed).toString();
            print(printed);
          });
          worker.postMessage({ args, inputs });
        }),
    );
    try {
      return await Promise.race([running, late]);
    } catch (error) {
      await this.stop();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async stop(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    await worker?.terminate();
  }

  private start(): Worker {
    const workerData = pathToFileURL(createRequire(import.meta.url).resolve('@yowasp/yosys')).href;
    return (this.worker ??= new Worker(PROGRAM, { eval: true, workerData, execArgv: [] }));
  }
}
