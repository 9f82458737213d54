import type { NetId } from '@plesio/hdl-core/internal';
import { compileFunction } from '../codegen/encode.js';
import { type Statement, storeAll } from '../codegen/statements.js';
import type { Slot } from '../lower/layout.js';
import { type CompiledModule, ModuleWriter } from '../wasm/module.js';
import type { Program } from './program.js';

/** Code that computes internal nets from the state. It is compiled on demand, so a run that looks at none pays nothing. */
export interface Observer {
  readonly module: CompiledModule;
  /** For each net, where its value is left. Nets that are one signal share their slots, which take whole 32-bit words. */
  readonly slots: readonly (readonly Slot[])[];
}

const observers = new WeakMap<Program, Map<string, Observer>>();

/** `key` stands for the nets, which are listed only the first time. */
export function observerOf(program: Program, key: string, listNets: () => readonly NetId[]): Observer {
  const known = observers.get(program) ?? new Map<string, Observer>();
  observers.set(program, known);
  const observer = known.get(key) ?? compileObserver(program, listNets());
  known.set(key, observer);
  return observer;
}

function compileObserver({ lowering }: Program, nets: readonly NetId[]): Observer {
  const { layout } = lowering;
  const statements: Statement[] = [];
  const shared = new Map<string, Slot[]>();
  const slots = nets.map((net) => {
    const { width } = lowering.cells[net];
    const limbs = lowering.limbsOf(net);
    const key = `${width}:${limbs.map((limb) => limb.id).join()}`;
    let found = shared.get(key);
    if (!found) {
      found = limbs.map((limb, index) => layout.slot(Math.min(64, width - 64 * index), limb.long ? 8 : 4));
      shared.set(key, found);
      statements.push(...storeAll(found, limbs));
    }
    return found;
  });
  const writer = new ModuleWriter();
  writer.export('observe', compileFunction(statements, writer, layout));
  return { module: writer.compile(), slots };
}
