import {
  Bool,
  Bundle,
  concat,
  Input,
  Memory,
  Module,
  mux,
  Output,
  Reg,
  stateMachine,
  switchOn,
  UInt,
  when,
  Wire,
} from 'plesio';

export const Word = UInt(32);

/** A port to memory that answers a read in the next cycle. `address` counts bytes. */
export const MemoryBus = Bundle({
  address: Output(Word),
  read: Output(Bool),
  write: Output(Bool),
  byteMask: Output(UInt(4)),
  writeData: Output(Word),
  readData: Input(Word),
});

export const OPCODES = {
  load: 0x03,
  fence: 0x0f,
  immediate: 0x13,
  auipc: 0x17,
  store: 0x23,
  register: 0x33,
  lui: 0x37,
  branch: 0x63,
  jalr: 0x67,
  jal: 0x6f,
  system: 0x73,
};

const signExtended = (bits: UInt): UInt<32> => bits.asSInt().resize(32).asUInt();

/** The immediate of each instruction format. */
function immediatesOf(word: UInt<32>): Record<'i' | 's' | 'b' | 'u' | 'j', UInt<32>> {
  const zero = Bool.of(false);
  const immediateI = signExtended(word.slice(31, 20));
  const immediateS = signExtended(concat(word.slice(31, 25), word.slice(11, 7)));
  const immediateB = signExtended(concat(word.bit(31), word.bit(7), word.slice(30, 25), word.slice(11, 8), zero));
  const immediateU = concat(word.slice(31, 12), UInt(12).of(0));
  const immediateJ = signExtended(concat(word.bit(31), word.slice(19, 12), word.bit(20), word.slice(30, 21), zero));
  return { i: immediateI, s: immediateS, b: immediateB, u: immediateU, j: immediateJ };
}

function alu(funct3: UInt<3>, subtract: Bool, arithmetic: Bool, a: UInt<32>, b: UInt<32>): UInt<32> {
  const computed = Wire(Word);
  const count = b.slice(4, 0);
  switchOn(funct3)
    .case(0, () => computed.set(mux(subtract, a.sub(b), a.add(b))))
    .case(1, () => computed.set(a.shl(count)))
    .case(2, () => computed.set(a.asSInt().lt(b.asSInt()).resize(32)))
    .case(3, () => computed.set(a.lt(b).resize(32)))
    .case(4, () => computed.set(a.xor(b)))
    .case(5, () => computed.set(mux(arithmetic, a.asSInt().shr(count).asUInt(), a.shr(count))))
    .case(6, () => computed.set(a.or(b)))
    .case(7, () => computed.set(a.and(b)));
  return computed;
}

function branchTaken(funct3: UInt<3>, a: UInt<32>, b: UInt<32>): Bool {
  const less = mux(funct3.bit(1), a.lt(b), a.asSInt().lt(b.asSInt()));
  return mux(funct3.bit(2), less, a.eq(b)).xor(funct3.bit(0));
}

/** Picks the bytes of a load out of the word that holds them. */
function loadedValue(funct3: UInt<3>, word: UInt<32>, byteOffset: UInt<2>): UInt<32> {
  const aligned = word.shr(byteOffset.shlWide(3));
  const loaded = Wire(Word);
  switchOn(funct3)
    .case(0, () => loaded.set(signExtended(aligned.slice(7, 0))))
    .case(1, () => loaded.set(signExtended(aligned.slice(15, 0))))
    .case(4, () => loaded.set(aligned.slice(7, 0).resize(32)))
    .case(5, () => loaded.set(aligned.slice(15, 0).resize(32)))
    .default(() => loaded.set(aligned));
  return loaded;
}

/**
 * A RISC-V core with the RV32I instructions. One takes three cycles, and a load four. It halts at `ecall`, `ebreak` or
 * an unknown opcode, and expects accesses to be aligned.
 */
export const Core = Module('Core', { bus: MemoryBus, halted: Output(Bool) }, ({ bus, halted }) => {
  const pc = Reg(Word, { reset: 0 });
  const instruction = Reg(Word);
  const byteOffset = Reg(UInt(2));
  const registers = Memory(Word, 32, { init: [], readDuringWrite: 'dont-care' });

  const opcode = instruction.slice(6, 0);
  const rd = instruction.slice(11, 7);
  const funct3 = instruction.slice(14, 12);
  const alternate = instruction.bit(30);
  const immediate = immediatesOf(instruction);
  const following = pc.add(4);

  const decoding = Wire(Bool);
  const a = registers.readSync(bus.readData.slice(19, 15), { enable: decoding });
  const b = registers.readSync(bus.readData.slice(24, 20), { enable: decoding });

  const result = Wire(Word);
  const writesBack = Wire(Bool);
  result.set(following);
  writesBack.set(false);
  const writeBack = (value: UInt<32>): void => {
    result.set(value);
    writesBack.set(true);
  };
  registers.write(rd, result, { enable: writesBack.and(rd.ne(0)) });

  const address = a.add(mux(opcode.eq(OPCODES.store), immediate.s, immediate.i));
  const sizeMask = mux(funct3.bit(1), UInt(4).of(0b1111), mux(funct3.bit(0), 0b0011, 0b0001));
  bus.address.set(address);
  bus.read.set(false);
  bus.write.set(false);
  bus.byteMask.set(sizeMask.shl(address.slice(1, 0)));
  bus.writeData.set(b.shl(address.slice(1, 0).shlWide(3)));

  const state = stateMachine({
    fetch: (goto) => {
      bus.address.set(pc);
      bus.read.set(true);
      goto('decode');
    },
    decode: (goto) => {
      instruction.set(bus.readData);
      goto('execute');
    },
    execute: (goto) => {
      pc.set(following);
      goto('fetch');
      switchOn(opcode)
        .case([OPCODES.register, OPCODES.immediate], () => {
          const usesRegister = opcode.bit(5);
          writeBack(alu(funct3, usesRegister.and(alternate), alternate, a, mux(usesRegister, b, immediate.i)));
        })
        .case(OPCODES.lui, () => writeBack(immediate.u))
        .case(OPCODES.auipc, () => writeBack(pc.add(immediate.u)))
        .case(OPCODES.jal, () => {
          writeBack(following);
          pc.set(pc.add(immediate.j));
        })
        .case(OPCODES.jalr, () => {
          writeBack(following);
          pc.set(address.and(0xffff_fffe));
        })
        .case(OPCODES.branch, () => {
          when(branchTaken(funct3, a, b), () => pc.set(pc.add(immediate.b)));
        })
        .case(OPCODES.load, () => {
          bus.read.set(true);
          byteOffset.set(address.slice(1, 0));
          goto('load');
        })
        .case(OPCODES.store, () => bus.write.set(true))
        .case(OPCODES.fence, () => undefined)
        .default(() => goto('halted'));
    },
    load: (goto) => {
      writeBack(loadedValue(funct3, bus.readData, byteOffset));
      goto('fetch');
    },
    halted: () => undefined,
  });
  decoding.set(state.eq('decode'));
  halted.set(state.eq('halted'));
});
