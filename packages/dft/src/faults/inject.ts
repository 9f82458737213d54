import { checkChoice, checkOptionNames, type Module, type Ports, refuseOption } from '@plesio/hdl-core';
import {
  changed,
  combinationalOperandsOf,
  describeValue,
  mapOperands,
  type NetId,
  operandsOf,
  postOrder,
  readSpan,
} from '@plesio/hdl-core/internal';
import { sourcesOf } from '../logic/logic.js';
import { type Draft, Editor, moduleOfDraft } from '../netlist/draft.js';
import { type Inventory, inventoryOf } from '../netlist/inventory.js';
import { partsOf, ScannedDesign } from '../scan/scanned-design.js';
import type { CrossingFault } from './crossings.js';

export interface InjectedFault extends CrossingFault {
  /** By default `'setup'`. */
  readonly kind?: 'setup' | 'hold';
  /**
   * Makes it a fault in time: that edge takes so much longer on this path or, for a hold fault, the receiver takes it if it
   * comes so much after its clock. Without it, the fault is a rule on cycles, which either engine can run.
   */
  readonly delay?: string;
}

/** More edges than any sender has between two of its receiver's. */
const COUNT_BITS = 32;

/** Rewrites how one flip-flop sees another. Both are registers of one bit. */
class Saboteur {
  constructor(
    private readonly editor: Editor,
    private readonly sender: NetId,
    private readonly receiver: NetId,
    private readonly isRise: boolean,
    /** Those that a path can lead through. A lock-up latch is none of them, so shifting suffers no fault. */
    private readonly latches: ReadonlySet<NetId>,
  ) {}

  /** The receiver goes on seeing what it saw at its last edge, if the sender's latest change since is of this kind. */
  lateByCycle(isShifting: NetId): void {
    const { editor, sender, receiver } = this;
    const { table } = editor;
    const moves = table.and(table.not(isShifting), table.binary('xor', editor.registerAt(sender).next, sender));
    const changes = this.beside(sender, 'changes', COUNT_BITS, (self) =>
      table.binary('add', self, table.resize(moves, COUNT_BITS)),
    );
    const counted = this.beside(receiver, 'counted', COUNT_BITS, () => changes);
    const hasChanged = table.not(table.or(isShifting, table.binary('eq', changes, counted)));
    const isFresh = table.and(hasChanged, this.isRise ? sender : table.not(sender));
    const seen = this.beside(receiver, 'seen', 1, (self) => table.mux(isFresh, self, sender));
    editor.changeRegister(receiver, { next: this.inputWith(table.mux(isFresh, seen, sender)) });
  }

  lateBy(time: number): void {
    const late = this.delayed('crossingFault', this.sender, this.isRise ? [time, 0] : [0, time]);
    this.editor.changeRegister(this.receiver, { next: this.inputWith(late) });
  }

  /** All that the receiver reads is taken at its edge. It acts just after, when a sender with the same edge has changed. */
  earlyByCycle(): void {
    const { editor, sender, receiver } = this;
    const { table } = editor;
    const [ifLow, ifHigh, before] = [...this.cofactors(), sender].map((net) =>
      this.beside(receiver, 'taken', 1, () => net),
    );
    const asked = this.beside(receiver, 'asked', 1, (self) => table.not(self));
    const answered = editor.register('fault_answered', 1, asked, () => asked);
    const clock = editor.named('fault_clock', table.binary('xor', asked, answered));
    editor.changeRegister(answered, { clock });
    const seen = table.binary(this.isRise ? 'or' : 'and', before, sender);
    editor.changeRegister(receiver, { clock, edge: 'rising', next: table.mux(seen, ifHigh, ifLow) });
  }

  /** The receiver's clock is late, and so is all that it reads but for this edge. */
  earlyBy(time: number): void {
    const { editor, sender, receiver } = this;
    const behind = time + 1;
    const [ifLow, ifHigh] = this.cofactors().map((net) => this.delayed('fault_input', net, [behind, behind]));
    const seen = this.delayed('fault_sender', sender, this.isRise ? [0, behind] : [behind, 0]);
    const clock = this.delayed('fault_clock', editor.registerAt(receiver).clock, [time, time]);
    editor.changeRegister(receiver, { clock, next: editor.table.mux(seen, ifHigh, ifLow) });
  }

  private cofactors(): NetId[] {
    return [0n, 1n].map((level) => this.inputWith(this.editor.table.constant(1, level)));
  }

  /** A copy of the receiver's logic that reads `view` in place of the sender. Other readers are left as they are. */
  private inputWith(view: NetId): NetId {
    const { table } = this.editor;
    const { cells } = table;
    const { next } = this.editor.registerAt(this.receiver);
    const inputsOf = (net: NetId): readonly NetId[] => {
      const cell = cells[net];
      if (cell.kind === 'delay' || this.latches.has(net)) return operandsOf(cell);
      return cell.kind === 'output' || cell.kind === 'bus' ? [] : combinationalOperandsOf(cell);
    };
    const cone = postOrder(cells.length, [next], inputsOf);
    const copies = new Map([[this.sender, view]]);
    // A word may feed its own upper bits, so one sweep need not find all.
    for (let found = 0; found < copies.size;) {
      found = copies.size;
      for (const net of cone)
        if (!copies.has(net) && inputsOf(net).some((input) => copies.has(input)))
          copies.set(net, table.append(cells[net]));
    }
    for (const [net, copy] of copies)
      if (net !== this.sender)
        cells[copy] = changed(
          mapOperands(cells[net], (input) => copies.get(input) ?? input),
          { name: undefined },
        );
    return copies.get(next) ?? next;
  }

  private beside(register: NetId, name: string, width: number, nextOf: (self: NetId) => NetId): NetId {
    const { clock, edge } = this.editor.registerAt(register);
    const net = this.editor.register(`fault_${name}`, width, clock, nextOf);
    this.editor.changeRegister(net, { edge });
    return net;
  }

  private delayed(name: string, input: NetId, [rise, fall]: readonly number[]): NetId {
    const { table } = this.editor;
    const delays = [{ rise: { min: rise, max: rise }, fall: { min: fall, max: fall } }];
    const cell = {
      kind: 'delay',
      width: 1,
      source: table.source,
      input,
      delays,
      isInertial: false,
      draw: 'instance',
      drift: 0,
    } as const;
    return this.editor.named(name, table.append(cell));
  }
}

function withFault(
  draft: Draft,
  { flipFlops, logic, view }: Inventory,
  fault: InjectedFault,
  scanEnable?: NetId,
): Draft {
  checkOptionNames('A fault', fault, ['from', 'to', 'edge', 'kind', 'delay']);
  const [from, to] = [fault.from, fault.to].map((name) => {
    const index = flipFlops.findIndex((flipFlop) => flipFlop.name === name);
    return index >= 0
      ? index
      : refuseOption(`The design has no flip-flop ${describeValue(name)}.`, 'listCrossings gives their names.');
  });
  if (from === to || !sourcesOf(logic, to).includes(from))
    refuseOption(`No path leads from '${fault.from}' to '${fault.to}'.`);
  const isRise = checkChoice('edge', fault.edge, ['rise', 'fall']) === 'rise';
  const isSetup = checkChoice('kind', fault.kind ?? 'setup', ['setup', 'hold']) === 'setup';
  const time = fault.delay === undefined ? undefined : readSpan(fault.delay, "A fault's delay").max;

  const editor = new Editor(draft);
  const saboteur = new Saboteur(
    editor,
    editor.isolate(flipFlops[from]),
    editor.isolate(flipFlops[to]),
    isRise,
    new Set(view.opened),
  );
  if (isSetup && time !== undefined) saboteur.lateBy(time);
  else if (isSetup) saboteur.lateByCycle(scanEnable ?? editor.table.zeros(1));
  else if (time !== undefined) saboteur.earlyBy(time);
  else saboteur.earlyByCycle();
  return editor.finish();
}

/**
 * The design with one path that misses its set-up or hold time for one kind of edge. A set-up fault makes that edge one
 * receiver cycle late, and so loses a pulse of one cycle. A hold fault takes it one cycle early, where two clock edges
 * coincide. The delay of a timed set-up fault is called `crossingFault`, so that a run can change it with `delays`.
 */
export function injectCrossingFault<P extends Ports>(design: ScannedDesign<P>, fault: InjectedFault): ScannedDesign<P>;
export function injectCrossingFault<P extends Ports>(design: Module<P>, fault: InjectedFault): Module<P>;
export function injectCrossingFault(design: Module | ScannedDesign, fault: InjectedFault): Module | ScannedDesign {
  if (design instanceof ScannedDesign) {
    const parts = partsOf(design);
    return new ScannedDesign({ ...parts, draft: withFault(parts.draft, parts.inventory, fault, parts.scanEnable) });
  }
  const inventory = inventoryOf('injectCrossingFault', design, {});
  return moduleOfDraft(withFault(inventory.draft, inventory, fault));
}
