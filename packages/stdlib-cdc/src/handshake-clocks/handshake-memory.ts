import {
  assert,
  Async,
  Bool,
  checkChoice,
  checkInteger,
  clockedBy,
  type DataType,
  delay,
  delayRangeOf,
  expectSynchronous,
  Flipped,
  Latch,
  Memory,
  Module,
  Optional,
  pack,
  Reg,
  RegNext,
  type Setter,
  type UInt,
  type UIntType,
  unpack,
  withDomain,
} from '@plesio/hdl-core';
import { constraint, type DelayInterval, type TickConstraint } from '../clockless/constraints.js';
import { clearedGate } from '../gals/cells.js';
import { checkTiming, timeOf } from '../gals/timing.js';
import { isOn } from '../payload.js';
import { exemptRelease } from './contracts.js';
import { type HandshakePartOptions, type Part, readPart, type StorageOptions } from './options.js';
import { type Access, accessOf, ActiveMemoryPort, PassiveMemoryPort, RESET, type Target } from './ports.js';
import { type Cells, declareResetOver, flipFlopOf, holdConstraint, restOf } from './timing.js';

type Form = 'active' | 'passive';

export interface HandshakeMemoryOptions<T extends DataType, F extends Form>
  extends HandshakePartOptions<T>, StorageOptions<T> {
  /** Which port it has. By default `active`. */
  readonly form?: F;
}

const constraintsOf = (cells: Cells, cycle: number): TickConstraint[] => {
  const { gate, cElement, latch, clockToOutput, setup } = cells;
  return [
    holdConstraint(cells),
    constraint('cycle time', 'the captured access reaches the array before its strobe', [
      clockToOutput.max + setup.max + clockToOutput.min + gate.min,
      '<',
      cycle,
    ]),
    constraint('request pulse', 'the toggle that marks an access changes before its request can fall', [
      clockToOutput.max,
      '<',
      gate.min + cElement.min,
    ]),
    constraint('read bundling', 'a word passes its latch before the memory says so', [
      clockToOutput.max + latch.max,
      '<',
      clockToOutput.min + gate.min,
    ]),
  ];
};

interface Core {
  /** Of the last read. */
  readonly word: UInt;
  /** They differ while an access is under way. */
  readonly toggles: { readonly started: Bool; readonly finished: Bool };
}

/** A request captures the access, and the same edge at the end of a delay line carries it out. */
function placeCore<T extends DataType>(
  { shape, cells }: Part<T>,
  { cycle, init }: { readonly cycle: DelayInterval } & StorageOptions<T>,
  reset: Bool,
  { request, access }: { readonly request: Bool; readonly access: Access },
): Core {
  const timing = flipFlopOf(cells);
  const strobe = restOf(request, cycle, cells.clockToOutput.min + cells.gate.min, 'line');
  const [start, end] = [request, strobe].map((clock) => clockedBy(clock, { resetWhen: reset }));
  expectSynchronous(start, access);

  const inputTiming = { ...timing, setup: timeOf(cells.memorySetup.max), hold: '0ps' };
  const captured = RegNext(pack(access), { domain: start, reset: 0, timing: inputTiming });
  const started = Reg(Bool, { domain: start, reset: false, timing });
  started.set(started.not());

  const { address, write, writeData } = unpack(accessOf(shape), captured);
  const array = Memory(shape.type, 2 ** shape.addressWidth, { init });
  array.write(address, writeData, { enable: write, domain: end });
  // A posted write ends at any time of its processor's cycle, so it must leave the word alone.
  const word = RegNext(pack(array.read(address)), { domain: end, enable: write.not(), reset: 0, timing });
  const finished = RegNext(started, { domain: end, reset: false, timing });

  exemptRelease(reset, request.or(strobe), { to: [captured, started, word, finished] });
  return { word, toggles: { started, finished } };
}

/**
 * A RAM that says when it is ready. A rising request starts an access, which must have stood for `timing.memorySetup`.
 * It is over when `cycleTime` has passed and the request has fallen. `readData` changes only through a read.
 *
 * The `active` form offers each access with `ready`, and has a latch that keeps `readData` while the request is high. The
 * `passive` form acknowledges instead, and is the one to share. Reset keeps the words, but may drop a write that is under way.
 */
export function HandshakeMemory<T extends DataType = UIntType<8>, F extends Form = 'active'>(
  options: HandshakeMemoryOptions<T, F> = {},
) {
  const part = readPart('HandshakeMemory', options, ['cycleTime', 'init', 'form']);
  const { shape, cells } = part;
  checkInteger('addressWidth', shape.addressWidth, { max: 26 });
  const form = checkChoice('form', options.form ?? 'active', ['active', 'passive']) as F;
  const cycle = delayRangeOf(options.cycleTime ?? '3ns', 'cycleTime');
  checkTiming('HandshakeMemory', options, constraintsOf(cells, cycle.min));
  const ports = {
    reset: RESET,
    active: Optional(isOn(form, 'passive'), Async(Flipped(ActiveMemoryPort(shape)))),
    passive: Optional(isOn(form, 'active'), Async(Flipped(PassiveMemoryPort(shape)))),
  };

  return Module('HandshakeMemory', ports, (io) => {
    const { reset } = io;
    type Served = { readonly request: Bool; readonly access: Access; readonly readData: Target };
    const active: (Served & { readonly ready: Bool & Setter<Bool> }) | undefined = io.active;
    const passive: (Served & { readonly acknowledge: Bool & Setter<Bool> }) | undefined = io.passive;
    declareResetOver(reset, cells, cycle.max);

    const serve = (port: Served, isIdle: Bool) => {
      withDomain(clockedBy(port.request, { resetWhen: reset }), () =>
        assert(isIdle, 'a request came to a busy memory'),
      );
      const { word, toggles } = placeCore(part, { cycle, init: options.init }, reset, port);
      return { word, inputs: { request: port.request, ...toggles } };
    };
    const isBusy = ({ request, started, finished }: Core['toggles'] & { readonly request: Bool }): Bool =>
      request.or(started.xor(finished));

    if (active) {
      const { word, inputs } = serve(active, active.ready);
      active.ready.set(clearedGate('idle', cells.gate, reset, inputs, (own) => isBusy(own).not()));
      const wordLatch = Latch(word, { enable: active.request.not() });
      active.readData.set(unpack(shape.type, delay(wordLatch, cells.latch.delay, { name: 'shown' })));
    }
    if (passive) {
      const { word, inputs } = serve(passive, passive.acknowledge.not());
      passive.acknowledge.set(clearedGate('busy', cells.gate, reset, inputs, isBusy));
      passive.readData.set(unpack(shape.type, word));
    }
  });
}
