import { withIntentOptions } from '@plesio/analysis/internal';
import { checkInteger, checkOptionNames, elaborate, type Module, range, type SourceLocation } from '@plesio/hdl-core';
import { NameSpace, type NetId } from '@plesio/hdl-core/internal';
import { type Logic, logicOf } from '../logic/logic.js';
import { type ClockGroup, clockGroupsOf } from './clocks.js';
import { type Draft, Editor, type RegisterBit } from './draft.js';
import { flatDraftOf, type Origins } from './flat.js';
import { expandMemories } from './memories.js';
import { type TestView, testViewOf } from './obstacles.js';

export interface ScanOptions {
  /** Frequencies by domain or clock pin, such as `{ slow: '50MHz' }`. They win over the design's and the file's. */
  readonly clocks?: Readonly<Record<string, string>>;
  /** The path of an intent file, for its frequencies. */
  readonly intent?: string;
  /** A memory of up to so many bits is built from flip-flops, and scanned. By default 1,024. */
  readonly memoryBits?: number;
}

export interface FlipFlop {
  /** Such as `fifo.level[2]`. */
  readonly name: string;
  /** An index into the design's `clocks`. */
  readonly clock: number;
  readonly source: SourceLocation;
}

/** All that the passes need to know of a design. */
export interface Inventory {
  /** It acts as the original does. */
  readonly draft: Draft;
  readonly origins: Origins;
  readonly view: TestView;
  readonly clocks: readonly ClockGroup[];
  /** In the order of the chain. */
  readonly flipFlops: readonly (FlipFlop & RegisterBit)[];
  /** The memories that have become registers. */
  readonly expanded: ReadonlyMap<NetId, readonly NetId[]>;
  readonly logic: Logic;
}

/** A scan multiplexer must come behind a synchronous reset, which is logic like any other to a test. */
function foldResets(editor: Editor): void {
  const { table } = editor;
  [...table.cells].forEach((cell, net) => {
    if (cell.kind !== 'register' || cell.reset?.async !== false) return;
    const { signal, activeLow, value } = cell.reset;
    table.source = cell.source;
    const next = table.mux(
      activeLow ? table.not(signal) : signal,
      table.constant(cell.width, value, cell.states),
      cell.next,
    );
    editor.changeRegister(net, { next, reset: undefined });
  });
}

export function inventoryOf(owner: string, design: Module, options: ScanOptions): Inventory {
  checkOptionNames(owner, options, ['clocks', 'intent', 'memoryBits']);
  const memoryBits = checkInteger('memoryBits', options.memoryBits ?? 1024, { max: 2 ** 20 });
  const flat = flatDraftOf(design, withIntentOptions(elaborate(design), { intent: options.intent }));
  const editor = new Editor(flat.draft);
  const expanded = expandMemories(editor, memoryBits);
  foldResets(editor);
  const draft = editor.finish();
  const { cells } = draft.top;

  const words = new Map(
    [...expanded].flatMap(([memory, nets]) => nets.map((net, address) => [net, { memory, address }] as const)),
  );
  const origins: Origins = {
    nameOf(net, bit) {
      const word = words.get(net);
      if (!word) return flat.origins.nameOf(net, bit);
      return `${flat.origins.nameOf(word.memory)}[${word.address}]${bit === undefined || cells[net].width === 1 ? '' : `[${bit}]`}`;
    },
    placeOf: (net) => flat.origins.placeOf(words.get(net)?.memory ?? net),
  };

  const view = testViewOf(draft);
  const clocks = clockGroupsOf(draft, view.registers, options.clocks ?? {});
  const [taken, twins] = [new Set<string>(), new NameSpace()];
  /** One Verilog bit with a set and a clear is two flip-flops. */
  const unique = (name: string): string => (taken.has(name) ? twins.claim(`${name}#twin`) : (taken.add(name), name));
  const flipFlops = clocks.flatMap(({ registers }, clock) =>
    registers.flatMap((net) => {
      const source = origins.placeOf(net);
      return range(cells[net].width).map((bit) => ({
        name: unique(origins.nameOf(net, bit)),
        clock,
        source,
        net,
        bit,
      }));
    }),
  );
  return {
    draft,
    origins,
    view,
    clocks,
    flipFlops,
    expanded,
    logic: logicOf(view, draft.top.ports, flipFlops, draft.top.domains),
  };
}
