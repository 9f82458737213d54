import { deepStrictEqual } from 'node:assert';
import {
  Async,
  bitsFor,
  Bool,
  checkInteger,
  connect,
  fire,
  Flipped,
  Input,
  instance,
  Module,
  mux,
  Output,
  Reg,
  resetOf,
  stateMachine,
  Stream,
  UInt,
  when,
} from 'plesio';
import { synchronize } from 'plesio/lib';
import type { Testbench } from 'plesio/sim';
import { receive, send } from 'plesio/testing';

// Eight data bits, no parity, one stop bit.

const Byte = UInt(8);

/** Counts down. `expired` is true once every `period` cycles, and next `cycles` after a `restart`. */
function bitTimer(period: number): { expired: Bool; restart: (cycles: number) => void } {
  const timer = Reg(UInt(bitsFor(period - 1)), { reset: 0 });
  const expired = timer.eq(0);
  timer.set(mux(expired, period - 1, timer.sub(1)));
  return { expired, restart: (cycles) => timer.set(cycles - 1) };
}

export const UartTransmitter = ({ cyclesPerBit = 16 } = {}) =>
  Module('UartTransmitter', { bytes: Flipped(Stream(Byte)), line: Output(Bool) }, (io) => {
    const { expired, restart } = bitTimer(cyclesPerBit);
    const frame = Reg(UInt(9), { reset: 0x1ff });
    const bitsLeft = Reg(UInt(4), { reset: 0 });

    io.bytes.ready.set(bitsLeft.eq(0).and(resetOf().not()));
    when(fire(io.bytes), () => {
      frame.set(io.bytes.data.concat(Bool.of(false)));
      bitsLeft.set(10);
      restart(cyclesPerBit);
    }).elseWhen(expired.and(bitsLeft.ne(0)), () => {
      frame.set(Bool.of(true).concat(frame.slice(8, 1)));
      bitsLeft.set(bitsLeft.sub(1));
    });
    io.line.set(frame.bit(0));
  });

/** `lost` pulses for a byte that had no stop bit, or that came before the last one was taken. */
export const UartReceiver = ({ cyclesPerBit = 16 } = {}) =>
  Module('UartReceiver', { line: Async(Input(Bool)), bytes: Stream(Byte), lost: Output(Bool) }, (io) => {
    const level = synchronize(io.line, { resetValue: true });
    const { expired, restart } = bitTimer(cyclesPerBit);
    const shifter = Reg(Byte);
    const count = Reg(UInt(3), { reset: 0 });
    const received = Reg(Byte);
    const waiting = Reg(Bool, { reset: false });

    when(io.bytes.ready, () => waiting.set(false));
    io.lost.set(false);

    stateMachine({
      idle: (goto) => {
        // From here on, the timer expires in the middle of each bit.
        restart(Math.floor(cyclesPerBit / 2));
        when(level.not(), () => goto('start'));
      },
      start: (goto) => {
        when(expired, () => goto(mux(level, 'idle', 'data')));
      },
      data: (goto) => {
        when(expired, () => {
          shifter.set(level.concat(shifter.slice(7, 1)));
          count.set(count.add(1));
          when(count.eq(7), () => goto('stop'));
        });
      },
      stop: (goto) => {
        when(expired, () => {
          goto('idle');
          when(level.and(waiting.implies(io.bytes.ready)), () => {
            received.set(shifter);
            waiting.set(true);
          }).otherwise(() => io.lost.set(true));
        });
      },
    });

    io.bytes.valid.set(waiting);
    io.bytes.data.set(received);
  });

export const Uart = ({ cyclesPerBit = 16 } = {}) => {
  checkInteger('cyclesPerBit', cyclesPerBit, { min: 4 });
  const ports = {
    transmit: Flipped(Stream(Byte)),
    received: Stream(Byte),
    lost: Output(Bool),
    tx: Output(Bool),
    rx: Async(Input(Bool)),
  };
  return Module('Uart', ports, (io) => {
    const transmitter = instance(UartTransmitter({ cyclesPerBit }));
    connect(io.transmit, transmitter.bytes);
    io.tx.set(transmitter.line);

    const receiver = instance(UartReceiver({ cyclesPerBit }));
    receiver.line.set(io.rx);
    connect(receiver.bytes, io.received);
    io.lost.set(receiver.lost);
  });
};

export default Uart;

export const simulation = { clock: '1.8432MHz', seed: 1 };

export const testbench: Testbench<ReturnType<typeof Uart>> = async (dut, sim) => {
  void sim.fork(async () => {
    for (;;) {
      dut.rx.set(dut.tx.get());
      await sim.tick();
    }
  });
  const text = [...Buffer.from('Hello, Plesio!')];
  const [, echoed] = await Promise.all([send(dut.transmit, text), receive(dut.received, text.length)]);
  deepStrictEqual(echoed, text);
};
