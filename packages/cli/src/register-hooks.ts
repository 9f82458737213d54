import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { PLESIO_FOLDER } from '@plesio/hdl-core/internal';
import type { HookData } from './loader-hooks.js';

/** From here on, users' TypeScript files can be imported. */
export function registerHooks(): void {
  const entries = {
    plesio: import.meta.resolve('@plesio/hdl-core'),
    'plesio/analysis': import.meta.resolve('@plesio/analysis'),
    'plesio/lib': import.meta.resolve('@plesio/stdlib-cdc'),
    'plesio/sim': import.meta.resolve('@plesio/sim'),
    'plesio/testing': import.meta.resolve('@plesio/testing'),
    'plesio/toolchain': import.meta.resolve('@plesio/toolchain'),
    'plesio/verilog': import.meta.resolve('@plesio/backend-verilog'),
  };
  const data: HookData = { entries, ownFolder: pathToFileURL(PLESIO_FOLDER).href };
  process.setSourceMapsEnabled(true);
  register(import.meta.resolve('./loader-hooks.js'), { data });
}
