// A small synchronous bus master, which knows nothing of handshakes.
import { Bundle, Bool, delay, Memory, Module, Output, Reg, RegNext, UInt, when, bitsFor } from 'plesio';
import { type HandshakeTiming, ProcessorBus } from 'plesio/lib';

/** One cycle of a program. Without a memory it is a skip. */
export interface Step {
  readonly memory?: number;
  readonly address: number;
  readonly write: boolean;
}

export const SHAPE = { type: UInt(16), addressWidth: 2 };

/** Every access carries this as its `writeData`, so a memory shows whose it is. 0 is no access of a program. */
export const tagOf = (processor: number, step: number): number => 1024 * processor + step + 1;

/** From text such as `'R0 S W1'`. */
export const programOf = (text: string): Step[] =>
  text.split(' ').map(([kind, memory = '0']) => ({
    memory: kind === 'S' ? undefined : Number(memory),
    address: 0,
    write: kind === 'W',
  }));

/** It skips once, runs the program in its ROM, and skips for ever. `seen` takes `readData` at every edge. */
export function Sequencer(processor: number, program: readonly Step[], memories: number, given: HandshakeTiming = {}) {
  const { clockToOutput = '50ps', setup = '40ps', hold = '20ps', outputLogic = '0ps', inputLogic = '0ps' } = given;
  const timing = { clockToOutput, setup, hold };
  const Access = Bundle({ address: UInt(SHAPE.addressWidth), write: Bool, writeData: SHAPE.type });
  const Instruction = Bundle({ select: UInt(memories), access: Access });
  const skip = { select: 0, access: { address: 0, write: false, writeData: 0 } };
  const init = program.map(({ memory, address, write }, step) =>
    memory === undefined
      ? { ...skip, access: { address, write, writeData: 0 } }
      : { select: 1n << BigInt(memory), access: { address, write, writeData: tagOf(processor, step) } },
  );

  return Module('Sequencer', { bus: ProcessorBus({ ...SHAPE, memories }), seen: Output(SHAPE.type) }, (io) => {
    const rom = Memory(Instruction, program.length + 1, { init });
    const counter = Reg(UInt(bitsFor(program.length)), { reset: 0, timing });
    when(counter.ne(program.length), () => counter.set(counter.add(1)));
    const instruction = RegNext(rom.read(counter), { reset: skip, timing });
    const outputs = delay(instruction, outputLogic);
    io.bus.select.set(outputs.select);
    io.bus.access.set(outputs.access);
    const sample = RegNext(delay(io.bus.readData, inputLogic), { reset: 0, timing });
    io.seen.set(sample);
  });
}
