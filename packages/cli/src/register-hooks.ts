import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { filesRead, PLESIO_FOLDER } from '@plesio/hdl-core/internal';
import type { HookData } from './loader-hooks.js';

let imports: MessagePort | undefined;

/** The user's files that have been imported or read so far. */
export function sourceFiles(): string[] {
  for (let next; imports && (next = receiveMessageOnPort(imports));) filesRead.add(next.message as string);
  return [...filesRead];
}

/** From here on, users' TypeScript files can be imported. */
export function registerHooks(): void {
  if (imports) return;
  const entries = {
    plesio: import.meta.resolve('@plesio/hdl-core'),
    'plesio/analysis': import.meta.resolve('@plesio/analysis'),
    'plesio/dft': import.meta.resolve('@plesio/dft'),
    'plesio/lib': import.meta.resolve('@plesio/stdlib-cdc'),
    'plesio/petri': import.meta.resolve('@plesio/petri'),
    'plesio/report': import.meta.resolve('@plesio/report'),
    'plesio/sim': import.meta.resolve('@plesio/sim'),
    'plesio/testing': import.meta.resolve('@plesio/testing'),
    'plesio/toolchain': import.meta.resolve('@plesio/toolchain'),
    'plesio/verilog': import.meta.resolve('@plesio/backend-verilog'),
  };
  const { port1, port2: port } = new MessageChannel();
  imports = port1;
  const data: HookData = { entries, ownFolder: pathToFileURL(PLESIO_FOLDER).href, port };
  process.setSourceMapsEnabled(true);
  register(import.meta.resolve('./loader-hooks.js'), { data, transferList: [port] });
}
