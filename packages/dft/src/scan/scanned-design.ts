import { type Module, type Ports, refuseOption } from '@plesio/hdl-core';
import { describeValue, type NetId } from '@plesio/hdl-core/internal';
import type { TestClock } from '../netlist/clocks.js';
import { type Draft, moduleOfDraft } from '../netlist/draft.js';
import type { FlipFlop, Inventory } from '../netlist/inventory.js';
import type { ScanNote } from './notes.js';

/** The names of the added ports. One differs from its key only if the design had that name already. */
export interface ScanPins {
  readonly testMode: string;
  readonly scanEnable: string;
  readonly testClock: string;
  readonly mergeChains: string;
  readonly scanIn: string;
  readonly scanOut: string;
  /** For each clock, the pin on which it captures. */
  readonly clocks: readonly string[];
}

export interface Tuning {
  readonly taps: number;
  /** The flip-flop at place `n` has the `flopId` `n + 1`. */
  readonly receivers: readonly string[];
  /** The flip-flops ahead of the chain: the bits of `flopId` and then of `tap`, bit 0 first. */
  readonly chainBits: number;
  /** With `load: 'pins'`. */
  readonly pins?: { readonly repairClock: string; readonly repairIn: string; readonly tap?: string };
}

export interface Parts {
  readonly inventory: Inventory;
  readonly draft: Draft;
  readonly pins: ScanPins;
  readonly notes: readonly ScanNote[];
  readonly scanEnable: NetId;
  /** The clock of the first chain. */
  readonly firstClock: NetId;
  /** With the register of its `flopId`. */
  readonly tuning?: Tuning & { readonly flopId: NetId };
  /** The test pins have been given to a `CrossingSelfRepair`. */
  readonly isSelfTested?: boolean;
}

const hidden = new WeakMap<object, Parts>();

export function partsOf(design: ScannedDesign): Parts {
  const parts = hidden.get(design);
  return (
    parts ??
    refuseOption(`Expected a scanned design, but got ${describeValue(design)}.`, 'Pass what insertScan returns.')
  );
}

/** For what drives the test pins from outside. */
export function testablePartsOf(design: ScannedDesign): Parts {
  const parts = partsOf(design);
  if (parts.isSelfTested)
    refuseOption('This design tests itself, and has no test pins.', 'Pass it as it was before insertSelfRepair.');
  return parts;
}

/** A design with scan, and what a tester must know of it. */
export class ScannedDesign<P extends Ports = Ports> {
  readonly clocks: readonly TestClock[];
  /** From `scanIn` to `scanOut`, with the chains merged. */
  readonly chain: readonly FlipFlop[];
  readonly pins: ScanPins;
  /** What could not be scanned as it was, and what was done about it. */
  readonly notes: readonly ScanNote[];
  readonly tuning: Tuning | undefined;
  private built: Module<P> | undefined;

  constructor(parts: Parts) {
    const { inventory, tuning } = parts;
    hidden.set(this, parts);
    this.clocks = inventory.clocks.map(({ name, period, stated }) => ({ name, period, stated }));
    this.chain = inventory.flipFlops.map(({ name, clock, source }) => ({ name, clock, source }));
    this.pins = parts.pins;
    this.notes = parts.notes;
    this.tuning = tuning && {
      taps: tuning.taps,
      receivers: tuning.receivers,
      chainBits: tuning.chainBits,
      pins: tuning.pins,
    };
  }

  /** With the original's ports and the added ones. It can be simulated, exported and instantiated like any other. */
  get module(): Module<P> {
    return (this.built ??= moduleOfDraft(partsOf(this).draft) as Module<P>);
  }
}
