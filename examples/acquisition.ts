import { deepStrictEqual, strictEqual } from 'node:assert';
import {
  Bool,
  Bundle,
  concat,
  connect,
  Domain,
  fire,
  Flipped,
  instance,
  Module,
  Output,
  Pins,
  range,
  Reg,
  stateMachine,
  UInt,
  when,
  withDomain,
} from 'plesio';
import { Axi4, AxiByteMaster, AxiRegisterSlave, DualClockFifo, SpiMaster, SpiPins, ValueCrossing } from 'plesio/lib';
import type { OptionsFor, Testbench } from 'plesio/sim';
import { axiMaster, axiMemory, axiMonitor, spiSlave } from 'plesio/testing';

/** The byte addresses of the registers. A write to `start` begins a capture, unless one is running. */
export const REGISTERS = { address: 0, count: 4, start: 8, status: 12 };
/** The bits of `status`. */
export const [BUSY, DONE, FAILED] = [1, 2, 4];

const Sample = UInt(16);
const Count = UInt(15);
const Capture = Bundle({ address: UInt(32), count: Count });

/** The names under which vendor tools find an AXI interface's clock and reset. */
const clockedAs = (bus: string, frequency: string) =>
  ({ frequency, reset: 'sync-low', clockName: `${bus}_aclk`, resetName: `${bus}_aresetn` }) as const;

/**
 * Captures `count` samples of an SPI converter into memory, from any byte `address` on. A processor on a third clock
 * starts that, and gets `interrupt` at the end. The converter is paused while the memory falls behind, so no sample is
 * lost. All three sides must be reset together.
 */
export const Acquisition = Module(
  'Acquisition',
  {
    control: Domain(
      { axi: Flipped(Pins(Axi4({ addressWidth: 12 }), { name: 's_axi' })), interrupt: Output(Bool) },
      clockedAs('s_axi', '50MHz'),
    ),
    converter: Domain({ spi: SpiPins() }, { frequency: '40MHz' }),
    memory: Domain({ axi: Pins(Axi4(), { name: 'm_axi' }) }, clockedAs('m_axi', '125MHz')),
  },
  ({ control, converter, memory }) => {
    const toConverter = instance(ValueCrossing({ type: Count }), { source: control, destination: converter });
    const toMemory = instance(ValueCrossing({ type: Capture }), { source: control, destination: memory });
    const failure = instance(ValueCrossing({ type: Bool }), { source: memory, destination: control });
    const samples = instance(DualClockFifo({ type: Sample, depth: 16 }), { write: converter, read: memory });

    withDomain(control, () => {
      const slave = instance(AxiRegisterSlave({ registers: 4, addressWidth: 12 }));
      connect(control.axi, slave.axi);
      const [address, count, start, status] = slave.registers;
      const capture = Capture.of({ address: address.writeData, count: count.writeData.resize(15) });

      const state = stateMachine({
        idle: (goto) => when(start.write, () => goto('starting')),
        // The crossings are not ready just after a reset.
        starting: (goto) => when(toConverter.source.ready.and(toMemory.source.ready), () => goto('announcing')),
        announcing: (goto) => goto('capturing'),
        capturing: (goto) => when(failure.destination.valid, () => goto('finished')),
        finished: (goto) => when(start.write, () => goto('starting')),
      });
      toConverter.source.valid.set(state.eq('announcing'));
      toConverter.source.data.set(capture.count);
      toMemory.source.valid.set(state.eq('announcing'));
      toMemory.source.data.set(capture);

      const isDone = state.eq('finished');
      const isBusy = state.is('idle', 'finished').not();
      address.readData.set(capture.address);
      count.readData.set(capture.count.resize(32));
      start.readData.set(0);
      status.readData.set(concat(isDone.and(failure.destination.data), isDone, isBusy).resize(32));
      control.interrupt.set(isDone);
    });

    withDomain(converter, () => {
      const spi = instance(SpiMaster({ type: Sample }));
      connect(spi.spi, converter.spi);
      const remaining = Reg(Count, { reset: 0 });
      when(fire(spi.request), () => remaining.set(remaining.sub(1)));
      when(toConverter.destination.valid, () => remaining.set(toConverter.destination.data));

      // A sample cannot be held up, so it is asked for only when none is under way and the FIFO has a place.
      const hasRoom = samples.write.push.ready.and(spi.busy.or(spi.response.valid).not());
      spi.request.valid.set(remaining.ne(0).and(hasRoom));
      spi.request.data.set({ data: 0, slave: 0 });
      samples.write.push.valid.set(spi.response.valid);
      samples.write.push.data.set(spi.response.data);
    });

    withDomain(memory, () => {
      const master = instance(AxiByteMaster({ userWidth: 16, maxBeats: 8, read: false }));
      connect(master.axi, memory.axi);
      connect(samples.read.pop, master.write.words);

      // Only one capture runs at a time, so the master is ready for it.
      const { address, count } = toMemory.destination.data;
      master.write.command.valid.set(toMemory.destination.valid);
      master.write.command.data.set({ address, size: count.resize(16).shl(1), lowLatency: false });
      failure.source.valid.set(master.write.done.or(master.write.error));
      failure.source.data.set(master.write.error);
    });
  },
);

export default Acquisition;

export const simulation: OptionsFor<typeof Acquisition> = {
  clocks: { control: '50MHz', converter: { frequency: '40MHz', jitter: '200ps' }, memory: '125MHz' },
  seed: 1,
};

/** A capture to an odd address across a 4 KiB boundary, an empty one, and one to where there is no memory. */
export const testbench: Testbench<typeof Acquisition> = async ({ control, converter, memory }, sim) => {
  const wave = range(64).map((index) => Math.round(32768 + 30000 * Math.sin(index / 5)));
  spiSlave(converter.spi, { width: 16, replies: wave, outputDelay: '15ns' });
  const ram = axiMemory(memory.axi, { stalls: 0.3, respond: (address) => (address < 0x8000 ? 'okay' : 'decerr') });
  const processor = axiMaster(control.axi, { stalls: 0.3 });
  const buses = [axiMonitor(control.axi), axiMonitor(memory.axi, { gapless: true })];

  const capture = async (address: number, count: number): Promise<number> => {
    await processor.writeWord(REGISTERS.address, address);
    await processor.writeWord(REGISTERS.count, count);
    await processor.writeWord(REGISTERS.start, 1);
    if (count > 0) strictEqual(await processor.readWord(REGISTERS.status), BUSY);
    await sim.until(() => control.interrupt.get(), { domain: control });
    return processor.readWord(REGISTERS.status);
  };

  strictEqual(await capture(0xfe1, 60), DONE);
  const bytes = wave.slice(0, 60).flatMap((sample) => [sample & 255, sample >> 8]);
  deepStrictEqual(ram.read(0xfe0, 122), [0, ...bytes, 0]);
  strictEqual(await capture(0, 0), DONE | FAILED);
  strictEqual(await capture(0x8000, 4), DONE | FAILED);
  for (const bus of buses) bus.expectIdle();
};
