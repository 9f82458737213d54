import {
  assume,
  Bool,
  Bundle,
  checkInteger,
  checkOptionNames,
  connect,
  Enum,
  fire,
  Input,
  instance,
  isPowerOfTwo,
  log2Ceil,
  Module,
  mux,
  Optional,
  Output,
  range,
  refuseOption,
  Reg,
  RegNext,
  resetOf,
  switchOn,
  typeOf,
  UInt,
  Vec,
  when,
  Wire,
} from '@plesio/hdl-core';
import { flagOr } from '../payload.js';
import { PipelineStage } from '../streams/pipeline-stage.js';
import { walkBurst } from './burst-walker.js';
import { Response, slavePort } from './bus.js';

export interface AxiRegisterSlaveOptions<WithMemory extends boolean> {
  /** How many: a power of two. By default 8. */
  readonly registers?: number;
  /** Of the first registers. The others are reset to 0. */
  readonly resetValues?: readonly number[];
  /** Adds the window onto a memory, behind the registers. */
  readonly memory?: WithMemory;
  /** All of these bits are decoded. By default 32. */
  readonly addressWidth?: number;
  readonly idWidth?: number;
}

const Word = UInt(32);
const Phase = Enum('idle', 'takingRead', 'reading', 'takingWrite', 'writing', 'settling', 'responding');
const RegisterPort = Bundle({
  write: Output(Bool),
  writeData: Output(Word),
  read: Output(Bool),
  readData: Input(Word),
});

const memoryPort = (addressWidth: number) =>
  Bundle({
    address: Output(UInt(addressWidth)),
    write: Output(UInt(4)),
    writeData: Output(Word),
    read: Output(Bool),
    readData: Input(Word),
  });

function resetValuesOf(given: unknown, count: number): number[] {
  if (!Array.isArray(given) || given.length > count)
    refuseOption(`resetValues must be a list of at most ${count} numbers, one for each register.`);
  return range(count).map((index) => checkInteger(`resetValues[${index}]`, given[index] ?? 0, { max: 2 ** 32 - 1 }));
}

/**
 * A 32-bit AXI4 slave with registers from address 0 and, if asked for, a window onto a memory behind them. It serves
 * fixed, incrementing and wrapping bursts of bytes, half words and words, one beat in every cycle, also from the
 * registers into the memory.
 *
 * A register's `writeData` takes the strobed bytes one cycle after the beat, and `write` pulses with it; a beat without
 * strobes does nothing. `readData` is sampled while `read` pulses, exactly once for each beat however the master stalls,
 * so the pulse may pop a FIFO. Nothing reads back unless `writeData` is looped to `readData`. The memory gets the byte
 * address of a whole word, counted from the start of the window. Its `write` has the strobes in the beat's own cycle, and
 * its `readData` must come exactly one cycle after `read`.
 *
 * Without a memory, beats beyond the registers get DECERR. A burst of the reserved type, of beats wider than the bus, or
 * that wraps with a wrong length or alignment gets SLVERR and touches nothing. Either way all its beats are served.
 * Exclusive accesses are served as normal ones, and get OKAY, which tells the master so.
 *
 * It serves one burst at a time, and begins a write when both address and data are offered. So a master must not stall a
 * burst until one in the other direction has moved. A read wins a tie, and the write that it passed goes next. No output
 * to the bus depends on an input within a cycle. Reset drops the burst in progress, and must reach the master too.
 */
export function AxiRegisterSlave<const WithMemory extends boolean = false>(
  options: AxiRegisterSlaveOptions<WithMemory> = {},
) {
  checkOptionNames('AxiRegisterSlave', options, ['registers', 'resetValues', 'memory', 'addressWidth', 'idWidth']);
  const count = checkInteger('registers', options.registers ?? 8, { min: 1, max: 1024 });
  const indexBits = log2Ceil(count);
  if (!isPowerOfTwo(count)) refuseOption(`registers must be a power of two, not ${count}.`, `Use ${2 ** indexBits}.`);
  const resetValues = resetValuesOf(options.resetValues ?? [], count);
  const hasMemory = flagOr('memory', options.memory);
  const narrowest = indexBits + (hasMemory ? 3 : 2);
  const addressWidth = checkInteger('addressWidth', options.addressWidth ?? 32, { min: narrowest, max: 64 });
  const ports = {
    axi: slavePort({ addressWidth, idWidth: options.idWidth }),
    registers: Vec(RegisterPort, count),
    memory: Optional(hasMemory, memoryPort(addressWidth)),
  };

  return Module('AxiRegisterSlave', ports, ({ axi: { aw, w, b, ar, r }, registers, memory }) => {
    const running = resetOf().not();
    const phase = Reg(Phase, { reset: 'idle' });
    aw.ready.set(running.and(phase.eq('takingWrite')));
    w.ready.set(running.and(phase.eq('writing')));
    b.valid.set(running.and(phase.eq('responding')));
    ar.ready.set(running.and(phase.eq('takingRead')));

    const reads = Wire(Bool);
    const writes = fire(w);
    const request = mux(phase.eq('takingRead'), ar.data, aw.data);
    const beat = walkBurst(request, phase.is('takingRead', 'takingWrite'), reads.or(writes));
    const index = beat.address.shr(2).resize(indexBits);
    const isBeyond = beat.address.shr(2 + indexBits).ne(0);
    const inRegisters = beat.isIllegal.not().and(isBeyond.not());
    const inMemory = beat.isIllegal.not().and(isBeyond).and(hasMemory);
    const verdict = mux(beat.isIllegal, 'slverr', mux(inRegisters.or(inMemory), Response.of('okay'), 'decerr'));

    const writeResponse = Reg(Response);
    const writeWasPassed = Reg(Bool, { reset: false });
    const writeWaits = aw.valid.and(w.valid);
    switchOn(phase)
      .case('idle', () => {
        when(ar.valid.and(writeWasPassed.not()), () => {
          phase.set('takingRead');
          writeWasPassed.set(writeWaits);
        }).otherwise(() => {
          when(writeWaits, () => phase.set('takingWrite'));
          writeWasPassed.set(false);
        });
      })
      .case('takingRead', () => phase.set(mux(ar.valid, 'reading', 'idle')))
      .case('reading', () => when(reads.and(beat.isLast), () => phase.set('idle')))
      .case('takingWrite', () => {
        writeResponse.set('okay');
        phase.set(mux(aw.valid, 'writing', 'idle'));
      })
      .case('writing', () => {
        when(writes, () => {
          assume(w.data.last.eq(beat.isLast), 'WLAST must mark the last beat of a burst, and no other');
          when(verdict.ne('okay'), () => writeResponse.set(verdict));
          when(w.data.last.ne(beat.isLast), () => writeResponse.set('slverr'));
          when(w.data.last.or(beat.isLast), () => phase.set('settling'));
        });
      })
      // The last register shows its value before the master hears of it.
      .case('settling', () => phase.set('responding'))
      .case('responding', () => when(b.ready, () => phase.set('idle')))
      .default(() => phase.set('idle'));
    b.data.set({ id: beat.id, resp: writeResponse });

    registers.forEach((port, position) => {
      const isChosen = inRegisters.and(index.eq(position));
      const isWritten = writes.and(isChosen).and(w.data.strb.ne(0));
      const value = Reg(Word, { reset: resetValues[position] });
      w.data.strb.bits().forEach((strobe, lane) => {
        when(isWritten.and(strobe), () => value.sliceAt(8 * lane, 8).set(w.data.data.sliceAt(8 * lane, 8)));
      });
      port.writeData.set(value);
      port.write.set(RegNext(isWritten, { reset: false, name: 'written' }));
      port.read.set(reads.and(isChosen));
    });

    memory?.address.set(
      beat.address
        .shr(2)
        .sub(hasMemory ? count : 0)
        .shl(2),
    );
    memory?.write.set(mux(writes.and(inMemory), w.data.strb, 0));
    memory?.writeData.set(w.data.data);
    memory?.read.set(reads.and(inMemory));

    // A beat is read only when `result` is free for it, where it then waits for as long as the master stalls.
    const output = instance(PipelineStage({ type: typeOf(r.data) }));
    const result = Reg(typeOf(r.data));
    const hasResult = Reg(Bool, { reset: false });
    const word = memory ? mux(RegNext(memory.read, { reset: false }), memory.readData, result.data) : result.data;
    reads.set(running.and(phase.eq('reading')).and(hasResult.implies(output.push.ready)));
    hasResult.set(reads.or(hasResult.and(output.push.ready.not())));
    result.data.set(word);
    when(reads, () => {
      const data = mux(inRegisters, registers.at(index).readData, 0);
      result.set({ id: beat.id, data, resp: verdict, last: beat.isLast });
    });
    output.push.valid.set(hasResult);
    output.push.data.set({ id: result.id, data: word, resp: result.resp, last: result.last });
    connect(output.pop, r);
  });
}
