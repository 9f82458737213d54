import {
  Async,
  bitsFor,
  Bool,
  checkChoice,
  checkOptionNames,
  gate,
  Input,
  log2Ceil,
  Module,
  Output,
  type Ports,
  refuseOption,
  TriState,
  UInt,
} from '@plesio/hdl-core';
import { changed, formatTime, type NetId, readSpan } from '@plesio/hdl-core/internal';
import { TunableClockDelay } from '@plesio/stdlib-cdc';
import { receiversOf } from '../faults/crossings.js';
import { halfPeriods } from '../logic/burst.js';
import { Editor } from '../netlist/draft.js';
import type { RepairPorts } from './ports.js';
import { type Parts, ScannedDesign, testablePartsOf, type Tuning } from './scanned-design.js';

export interface TuningOptions {
  /** Buffers for each receiver. By default 4. */
  readonly taps?: number;
  /** Of one buffer. By default 20 ps. */
  readonly delay?: string;
  /** Of a tri-state driver. By default it takes no time. */
  readonly driverDelay?: string;
  /** By default `'pins'`. With `'scan'` the setting lies ahead of the scan chain, and needs no pin. */
  readonly load?: 'pins' | 'scan';
  /** Allows buffers that together take half a period or more. */
  readonly unchecked?: boolean;
}

/** Always on. It moves a clock as far as the drivers of a `TunableClockDelay` do. */
const BalancingDriver = (delay: string | undefined) =>
  Module('BalancingDriver', { clock: Async(Input(Bool)), delayed: Async(Output(Bool)) }, (io) => {
    const pin = TriState(Bool);
    pin.drive(io.clock, true);
    io.delayed.set(
      delay === undefined
        ? pin.value
        : gate([pin.value], ([level]) => level, { delay, style: 'transport', name: 'driver' }),
    );
  });

interface Setting extends Pick<Tuning, 'chainBits' | 'pins'> {
  readonly flopId: NetId;
  readonly tap?: NetId;
}

const shiftedIn = ({ table }: Editor, register: NetId, bit: NetId): NetId =>
  table.widthOf(register) === 1 ? bit : table.concat([bit, table.slice(register, 0, table.widthOf(register) - 1)]);

function settingFromPins(editor: Editor, idBits: number, tapBits: number): Setting {
  const [clock, data] = ['repairClock', 'repairIn'].map((name) => editor.addInput(name));
  const tap = tapBits > 0 ? editor.addInput('tap', UInt(tapBits)) : undefined;
  return {
    flopId: editor.register('flopId', idBits, clock.net, (self) => shiftedIn(editor, self, data.net)),
    tap: tap?.net,
    chainBits: 0,
    pins: { repairClock: clock.name, repairIn: data.name, tap: tap?.name },
  };
}

function settingFromScan(
  editor: Editor,
  idBits: number,
  tapBits: number,
  { pins, scanEnable, firstClock }: Parts,
): Setting {
  const { table } = editor;
  const chainBits = idBits + tapBits;
  let setting = 0;
  editor.reroute(editor.portNamed(pins.scanIn).net, (scanIn) => {
    const nextOf = (self: NetId): NetId =>
      table.mux(scanEnable, shiftedIn(editor, self, table.slice(scanIn, 0, 1)), self);
    setting = editor.register('repairSetting', chainBits, firstClock, nextOf);
    return table.replace(scanIn, 0, table.slice(setting, chainBits - 1, 1), table.ones(1));
  });
  return {
    flopId: table.slice(setting, 0, idBits),
    tap: tapBits > 0 ? table.slice(setting, idBits, tapBits) : undefined,
    chainBits,
  };
}

/** Puts a driver into the clock of all state that has no `TunableClockDelay`. */
function balance(editor: Editor, isBalanced: (net: NetId) => boolean, driverDelay: string | undefined): void {
  const { cells } = editor.table;
  const [driver, drivers] = [BalancingDriver(driverDelay), new Map<NetId, NetId>()];
  const balanced = (clock: NetId): NetId => {
    const delayed = drivers.get(clock) ?? editor.place(driver, 'balance', { clock })('delayed');
    drivers.set(clock, delayed);
    return delayed;
  };
  [...cells].forEach((cell, net) => {
    if (cell.kind === 'register' && isBalanced(net)) editor.changeRegister(net, { clock: balanced(cell.clock) });
    else if (cell.kind === 'memory')
      cells[net] = changed(cell, { writes: cell.writes.map((port) => ({ ...port, clock: balanced(port.clock) })) });
  });
}

/**
 * Gives the clock of every receiver of a crossing a `TunableClockDelay`. `flopId` selects one of them, or with 0 none, and
 * `tap` + 1 of its buffers. No clock is delayed while the chain shifts. The setting is 0 at power-up, and no reset touches it.
 */
export function insertClockTuning<P extends Ports>(
  design: ScannedDesign<P>,
  options: TuningOptions & { readonly load: 'scan' },
): ScannedDesign<P>;
export function insertClockTuning<P extends Ports>(
  design: ScannedDesign<P>,
  options?: TuningOptions,
): ScannedDesign<P & RepairPorts>;
export function insertClockTuning(design: ScannedDesign, options: TuningOptions = {}): ScannedDesign {
  checkOptionNames('insertClockTuning', options, ['taps', 'delay', 'driverDelay', 'load', 'unchecked']);
  const parts = testablePartsOf(design);
  const { taps = 4, delay = '20ps' } = options;
  const isDriverSlow = readSpan(options.driverDelay ?? '0ps', 'driverDelay').max > 0;
  const driverDelay = isDriverSlow ? options.driverDelay : undefined;
  const block = TunableClockDelay({ taps, delay, driverDelay });
  const load = checkChoice('load', options.load ?? 'pins', ['pins', 'scan']);
  const { flipFlops, clocks } = parts.inventory;
  const receivers = receiversOf(parts.inventory).map((index) => flipFlops[index]);
  if (parts.tuning) refuseOption('The clocks of this design are tuned already.');
  if (receivers.length === 0) refuseOption(`${parts.draft.original.name} has no crossing, so no clock needs tuning.`);
  const longest = BigInt(Math.round(taps * readSpan(delay, 'delay').max));
  const short = receivers.map(({ clock }) => clocks[clock]).find(({ period }) => longest >= halfPeriods(period, 1));
  if (short && !checkChoice('unchecked', options.unchecked ?? false, [true, false]))
    refuseOption(
      `taps × delay must be less than half a period of ${short.name}, ${formatTime(halfPeriods(short.period, 1))}, but is ${formatTime(longest)}.`,
    );

  const editor = new Editor(parts.draft);
  const { table } = editor;
  const [idBits, tapBits] = [bitsFor(receivers.length), log2Ceil(taps)];
  const { tap, ...setting } =
    load === 'pins' ? settingFromPins(editor, idBits, tapBits) : settingFromScan(editor, idBits, tapBits, parts);
  const chosen = editor.named('tunedFlop', table.mux(parts.scanEnable, table.zeros(idBits), setting.flopId));
  const tuned = new Set(receivers.map((receiver) => editor.isolate(receiver)));
  balance(editor, (net) => !tuned.has(net) && !(load === 'pins' && net === setting.flopId), driverDelay);
  [...tuned].forEach((net, index) => {
    const inputs = { clock: editor.registerAt(net).clock, selected: table.equals(chosen, BigInt(index + 1)), tap };
    editor.changeRegister(net, { clock: editor.place(block, `tuning${index + 1}`, inputs)('delayed') });
  });
  return new ScannedDesign({
    ...parts,
    draft: editor.finish(),
    tuning: { ...setting, taps, receivers: receivers.map(({ name }) => name) },
  });
}
