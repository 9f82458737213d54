import { describeValue, fullNameOf, type NetId, pathOf } from '@plesio/hdl-core/internal';
import { entryOf, type Slot, writeSlots } from '../lower/layout.js';
import { TestbenchError } from '../testbench/errors.js';
import { isWithin } from '../timed/paths.js';
import type { Program } from './program.js';
import type { Random } from './random.js';

const HOLDING = ['register', 'latch', 'memory'];

/** The state that a path names. What the metastability model has added has no name, and is left out. */
function stateWithin({ design }: Program, path: string): NetId[] {
  const nets = [...design.cells.keys()].filter((net) => {
    const { kind, name } = design.cells[net];
    return HOLDING.includes(kind) && name !== undefined && isWithin(fullNameOf(design, net), path);
  });
  if (nets.length > 0 || design.scopes.some((scope) => pathOf(scope).join('.') === path)) return nets;
  throw new TestbenchError(`The design has no instance, register, latch or memory ${describeValue(path)}.`);
}

/** Between edges a slot and its shadow are equal. */
export function writeState({ shadows }: Program, view: DataView, slots: readonly Slot[], bits: bigint): void {
  for (const copy of [slots, slots.map((slot) => shadows.get(slot.address) ?? slot)]) writeSlots(view, copy, bits);
}

export function scrambleState(program: Program, view: DataView, path: string, random: Random): void {
  const { design, lowering } = program;
  const scramble = (slot: Slot): void =>
    writeState(program, view, [slot], (BigInt(random.uint32()) << 32n) | BigInt(random.uint32()));
  for (const net of stateWithin(program, path)) {
    const cell = design.cells[net];
    if (cell.kind !== 'memory') lowering.slotsOf(net).forEach(scramble);
    else
      for (const column of lowering.columnsOf(net))
        for (let index = 0; index < cell.depth; index++) scramble(entryOf(column, index));
  }
}
