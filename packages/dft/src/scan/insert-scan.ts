import { DesignError, type Module, type Ports, range, UInt } from '@plesio/hdl-core';
import { bypassWires, changed, errorAt, type NetId, toIdentifier } from '@plesio/hdl-core/internal';
import { Editor } from '../netlist/draft.js';
import { type Inventory, inventoryOf, type ScanOptions } from '../netlist/inventory.js';
import { notesOf } from './notes.js';
import type { ScanPorts } from './ports.js';
import { ScannedDesign } from './scanned-design.js';

/** While `testing`, nothing unknown reaches a flip-flop or an output, no pin is driven, and no assertion acts. */
function isolateObstacles(editor: Editor, { view }: Inventory, testing: NetId): void {
  const { table } = editor;
  const unlessTesting = (net: NetId): NetId => table.mux(testing, table.zeros(table.widthOf(net)), net);
  const opened = new Set(view.opened);
  [...table.cells].forEach((cell, net) => {
    if (cell.kind === 'check') table.cells[net] = changed(cell, { trigger: unlessTesting(cell.trigger) });
    else if (cell.kind === 'latch' && opened.has(net))
      table.cells[net] = changed(cell, { enable: table.or(testing, cell.enable) });
    else if (cell.kind === 'bus')
      table.cells[net] = changed(cell, {
        drivers: cell.drivers.map(({ enable, value }) => ({ enable: unlessTesting(enable), value })),
      });
  });
  for (const net of view.blocked.keys()) editor.reroute(net, unlessTesting);
}

/**
 * Gives every flip-flop a scan multiplexer, in one chain for each clock. With `mergeChains` they are one chain from bit 0 of
 * `scanIn` to the highest bit of `scanOut`, with a lock-up latch at each joint. All shift on `testClock` while `scanEnable`
 * is high. With `testMode` and `scanEnable` low, the design acts as the original does.
 *
 * The result is flat, but for black boxes and kept gates.
 */
export function insertScan<P extends Ports>(
  design: Module<P>,
  options: ScanOptions = {},
): ScannedDesign<P & ScanPorts> {
  const inventory = inventoryOf('insertScan', design, options);
  const { draft, clocks } = inventory;
  const { top } = draft;
  if (clocks.length === 0) {
    const message = `${top.name} has no flip-flop that reaches an output, so there is nothing to scan.`;
    throw new DesignError([errorAt(top.source, 'nothing-to-scan', message)]);
  }

  const editor = new Editor(draft);
  const { table } = editor;
  const [testMode, scanEnable, testClock, mergeChains] = ['testMode', 'scanEnable', 'testClock', 'mergeChains'].map(
    (name) => editor.addInput(name),
  );
  const scanIn = editor.addInput('scanIn', UInt(clocks.length));
  const clockPins = clocks.map(({ name, pin }) => pin ?? editor.addInput(toIdentifier(`${name}_captureClock`)).name);
  const through = bypassWires(top.cells);
  const reclocked = clocks.map(({ registers }, clock) =>
    registers.filter((net) => {
      const register = editor.registerAt(net);
      return register.edge === 'falling' || through[register.clock] !== editor.portNamed(clockPins[clock]).net;
    }),
  );
  const testing = editor.named('testing', table.or(testMode.net, scanEnable.net));
  isolateObstacles(editor, inventory, testing);

  const shared = new Map<string, NetId>();
  const once = (name: string, key: string, make: () => NetId): NetId => {
    const net = shared.get(name + key) ?? editor.named(name, make());
    shared.set(name + key, net);
    return net;
  };
  const chainClocks = clocks.map(({ name }, clock) =>
    editor.named(
      toIdentifier(`${name}_scanClock`),
      table.mux(scanEnable.net, testClock.net, editor.portNamed(clockPins[clock]).net),
    ),
  );
  const tails: NetId[] = [];
  for (const clock of range(clocks.length)) {
    const [own, isReclocked] = [table.slice(scanIn.net, clock, 1), new Set(reclocked[clock])];
    let previous =
      clock === 0
        ? own
        : table.mux(mergeChains.net, editor.lockUp('scanLockUp', tails[clock - 1], chainClocks[clock - 1]), own);
    for (const net of clocks[clock].registers) {
      const { width, next, reset, edge, clock: functional } = editor.registerAt(net);
      const bypassed = (): NetId =>
        table.mux(testing, edge === 'rising' ? chainClocks[clock] : table.not(chainClocks[clock]), functional);
      const masked = (signal: NetId, activeLow: boolean): NetId =>
        once('maskedReset', `${through[signal]} ${activeLow}`, () =>
          activeLow ? table.or(signal, testing) : table.and(signal, table.not(testing)),
        );
      editor.changeRegister(net, {
        next: table.mux(
          scanEnable.net,
          width === 1 ? previous : table.concat([previous, table.slice(net, 0, width - 1)]),
          next,
        ),
        clock: isReclocked.has(net)
          ? once('bypassedClock', `${through[functional]} ${edge}`, bypassed)
          : chainClocks[clock],
        reset: reset && { ...reset, signal: masked(reset.signal, reset.activeLow) },
      });
      previous = table.slice(net, width - 1, 1);
    }
    tails.push(previous);
  }
  const scanOut = editor.addOutput('scanOut', table.concat(tails), UInt(clocks.length));

  return new ScannedDesign({
    inventory,
    draft: editor.finish(`${top.name.slice(0, 190)}_scan`),
    pins: {
      testMode: testMode.name,
      scanEnable: scanEnable.name,
      testClock: testClock.name,
      mergeChains: mergeChains.name,
      scanIn: scanIn.name,
      scanOut: scanOut.name,
      clocks: clockPins,
    },
    notes: notesOf(inventory, reclocked, clockPins),
    scanEnable: scanEnable.net,
    firstClock: chainClocks[0],
  });
}
