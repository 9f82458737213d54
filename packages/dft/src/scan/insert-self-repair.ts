import { checkOptionNames, Enum, type Ports, refuseOption, UInt } from '@plesio/hdl-core';
import type { NetId } from '@plesio/hdl-core/internal';
import { type CaptureBurst, capturePulses, CrossingSelfRepair, type SelfTestEntry } from '@plesio/stdlib-cdc';
import { checkFits, type FaultDictionary } from '../diagnosis/dictionary.js';
import { ratioOf } from '../generate/bursts.js';
import { isShorter } from '../netlist/clocks.js';
import { Editor } from '../netlist/draft.js';
import type { RepairPorts, ScanPorts, SelfRepairPorts } from './ports.js';
import { ScannedDesign, testablePartsOf } from './scanned-design.js';

const BURSTS: readonly CaptureBurst[] = ['fastToSlow', 'slowToFast', 'fast', 'slow', 'together'];
const Status = Enum('untested', 'healthy', 'repaired', 'unrepairable');

function entriesOf({ entries }: FaultDictionary, [fast, slow]: readonly number[], ratio: number): SelfTestEntry[] {
  return entries.map(({ pulses, state, inputs, stateSignature, outputSignature, faults }) => {
    const burst = BURSTS.find(
      (each) => capturePulses(each, ratio).fast === pulses[fast] && capturePulses(each, ratio).slow === pulses[slow],
    );
    if (inputs.length > 1)
      refuseOption('A chip that tests itself holds its inputs.', "Generate the tests with inputs: 'held'.");
    if (!burst) refuseOption('The dictionary was made for another ratio of the clocks.');
    return {
      burst,
      state,
      inputs: inputs[0],
      stateSignature: BigInt(`0x${stateSignature}`),
      outputSignature: BigInt(`0x${outputSignature}`),
      faults,
    };
  });
}

/**
 * Hands the test and repair pins of a tuned design with two clocks to a `CrossingSelfRepair` that holds the dictionary.
 * Its ports belong to the faster clock. After `repairReset` and a pulse on `repairStart`, keep the design's own resets
 * active until `repairDone`, since the test overwrites all state. Those resets leave a repair in place.
 */
export function insertSelfRepair<P extends Ports>(
  design: ScannedDesign<P>,
  dictionary: FaultDictionary,
  options: { readonly dummyCycles?: number } = {},
): ScannedDesign<Omit<P, keyof (ScanPorts & RepairPorts)> & SelfRepairPorts> {
  checkOptionNames('insertSelfRepair', options, ['dummyCycles']);
  const parts = testablePartsOf(design);
  const { inventory, pins, tuning } = parts;
  const { clocks, logic } = inventory;
  if (!tuning?.pins)
    refuseOption(
      'Self-repair drives the repair pins of a tuned design.',
      "Call insertClockTuning first, with load: 'pins'.",
    );
  if (clocks.length !== 2 || clocks.some(({ pin }) => pin === undefined))
    refuseOption(
      `Self-repair needs exactly two clocks, each from a pin, but the design has ${clocks.map(({ name }) => name).join(', ')}.`,
    );
  checkFits(dictionary, design);
  const order = isShorter(clocks[1].period, clocks[0].period) ? [1, 0] : [0, 1];
  const ratio = ratioOf(inventory, order[0], order[1]);

  const editor = new Editor(parts.draft);
  const { table } = editor;
  const netOf = (name: string): NetId => editor.portNamed(name).net;
  const outputs =
    logic.outputPins.length > 0 ? table.concat(logic.outputPins.map(({ name }) => netOf(name))) : table.zeros(1);
  const controller = CrossingSelfRepair({
    ...options,
    entries: entriesOf(dictionary, order, ratio),
    flopIds: dictionary.faults.map(({ flopId }) => flopId),
    outputWidth: table.widthOf(outputs),
    taps: tuning.taps,
    ratio,
  });
  // The design's readers of a clock pin must be parted from the pin before the controller reads it.
  const clockPins = order.map((clock) => pins.clocks[clock]);
  const gated = clockPins.map(netOf);
  for (const net of gated) editor.reroute(net, (pin) => pin);
  const [reset, start] = ['repairReset', 'repairStart'].map((name) => editor.addInput(name).net);
  const driven = editor.place(controller, 'selfRepair', {
    fast_clk: netOf(clockPins[0]),
    slow_clk: netOf(clockPins[1]),
    fast_rst: reset,
    slow_rst: reset,
    fast_start: start,
    fast_scanOut: table.slice(netOf(pins.scanOut), 1, 1),
    fast_outputs: outputs,
  });
  editor.replace(gated[0], driven('fastClock'));
  editor.replace(gated[1], driven('slowClock'));

  let low = 0;
  for (const { name, width } of logic.inputPins) {
    const forced = table.slice(driven('fast_inputs'), low, width);
    editor.reroute(netOf(name), (pin) => table.mux(driven('fast_testMode'), forced, pin));
    low += width;
  }
  editor.removePort(pins.testMode, driven('fast_testMode'));
  editor.removePort(pins.scanEnable, driven('fast_scanEnable'));
  editor.removePort(pins.testClock, driven('slowClock'));
  editor.removePort(pins.mergeChains, table.ones(1));
  editor.removePort(
    pins.scanIn,
    table.resize(editor.lockUp('scanInLockUp', driven('fast_scanIn'), driven('slowClock')), 2),
  );
  editor.removePort(pins.scanOut);
  editor.removePort(tuning.pins.repairClock, table.zeros(1));
  editor.removePort(tuning.pins.repairIn, table.zeros(1));
  editor.replace(tuning.flopId, table.resize(driven('fast_flopId'), table.widthOf(tuning.flopId)));
  if (tuning.pins.tap !== undefined) editor.removePort(tuning.pins.tap, driven('fast_tap'));

  editor.addOutput('repairDone', driven('fast_done'));
  editor.addOutput('repairStatus', driven('fast_status'), Status);
  editor.addOutput('repairFlopId', tuning.flopId, UInt(table.widthOf(tuning.flopId)));
  if (tuning.taps > 1) editor.addOutput('repairTap', driven('fast_tap'), UInt(table.widthOf(driven('fast_tap'))));
  return new ScannedDesign({ ...parts, draft: editor.finish(), isSelfTested: true });
}
