import { deepStrictEqual } from 'node:assert';
import { Bool, instance, log2Ceil, Memory, Module, Output, range, Reg, resetOf, when } from 'plesio';
import type { Testbench } from 'plesio/sim';
import { Core, Word } from './rv32i/core.js';
import { ARRAY, COUNT, expectedSort, sortProgram } from './rv32i/sort.js';

const ROUNDS = 3;

/** The core with a RAM that holds its program. A store to an address from 0x80000000 up sets `result`. */
export const Computer = ({ program = sortProgram(ROUNDS), words = 1024 } = {}) =>
  Module('Computer', { result: Output(Word), results: Output(Word), halted: Output(Bool) }, (io) => {
    const core = instance(Core);
    const { bus } = core;
    const ram = Memory(Word, words, { init: program, readDuringWrite: 'dont-care' });
    const index = bus.address.sliceAt(2, log2Ceil(words));
    const result = Reg(Word, { reset: 0 });
    const results = Reg(Word, { reset: 0 });

    bus.readData.set(ram.readSync(index, { enable: bus.read }));
    // Until its first edge in reset the core may be in any state, and must not spoil the program.
    when(bus.write.and(resetOf().not()), () => {
      when(bus.address.msb(), () => {
        result.set(bus.writeData);
        results.set(results.add(1));
      }).otherwise(() => ram.write(index, bus.writeData, { mask: bus.byteMask }));
    });

    io.result.set(result);
    io.results.set(results);
    io.halted.set(core.halted);
  });

export default Computer;

export const simulation = { clock: '50MHz', seed: 1 };

export const testbench: Testbench<ReturnType<typeof Computer>> = async (dut, sim) => {
  await sim.until(() => dut.halted.get(), { limit: 1_000_000 });
  const { sorted, checksum } = expectedSort(ROUNDS);
  const ram = sim.memory('ram');
  deepStrictEqual(
    range(COUNT).map((index) => Number(BigInt.asIntN(32, ram.read(ARRAY / 4 + index)))),
    sorted,
  );
  dut.result.expect(checksum);
};
