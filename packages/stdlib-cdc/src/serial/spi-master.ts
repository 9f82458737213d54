import {
  assume,
  bitsFor,
  Bool,
  Bundle,
  checkChoice,
  checkInteger,
  checkOptionNames,
  concat,
  type DataType,
  fire,
  Flipped,
  Input,
  log2Ceil,
  Module,
  Output,
  pack,
  range,
  refuseOption,
  Reg,
  resetOf,
  stateMachine,
  Stream,
  UInt,
  type UIntType,
  unpack,
  Vec,
  when,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';

export interface SpiMasterOptions<T extends DataType> {
  /** What one transfer carries each way. */
  readonly type?: T;
  /** As in data sheets: twice CPOL, the level at which `sck` rests, plus CPHA, which is 1 to sample on its second edge. */
  readonly mode?: 0 | 1 | 2 | 3;
  readonly bitOrder?: 'msbFirst' | 'lsbFirst';
  /** Cycles in one period of `sck`. */
  readonly divider?: number;
  readonly slaves?: number;
  /** The fewest cycles for which all selects are high between two transfers. */
  readonly gapCycles?: number;
}

const SLAVE_RANGE = { min: 1, max: 1024 };

/** The pins of an SPI master. The selects, `csN`, are active low. */
export const SpiPins = (slaves = 1) =>
  Bundle({
    sck: Output(Bool),
    mosi: Output(Bool),
    miso: Input(Bool),
    csN: Output(Vec(Bool, checkInteger('slaves', slaves, SLAVE_RANGE))),
  });

/**
 * Exchanges one word with one SPI slave for each `request`. The slave's word comes as `response`, which is valid for one
 * cycle and cannot be held up; its data stays until the next. Every output but `request.ready` comes from a register.
 *
 * With W bits in a word and H = `divider` / 2, counted from the edge that takes the request: the select falls and `busy`
 * rises at once, `sck` changes at edges 2 + H, 2 + 2H, … 2 + 2WH, and the select rises H edges later. In modes 0 and 2
 * the first bit is on `mosi` from edge 2. `busy` lasts 1 + (2W + 1)H + `gapCycles` cycles. The response is in the cycle
 * after those, and the next request can be taken in that same cycle.
 *
 * `miso` answers this block's own clock, so it is not synchronized: declare its pin in this domain. The way out through
 * `sck`, the slave and back must take less than H cycles. A request must name a slave that exists.
 *
 * Reset cuts a transfer short, with no response, and the select then stays high only for as long as the reset lasts.
 */
export function SpiMaster<T extends DataType = UIntType<8>>(options: SpiMasterOptions<T> = {}) {
  checkOptionNames('SpiMaster', options, ['type', 'mode', 'bitOrder', 'divider', 'slaves', 'gapCycles']);
  const type = typeOr(options.type);
  const mode = checkChoice('mode', options.mode ?? 0, [0, 1, 2, 3]);
  const bitOrder = checkChoice('bitOrder', options.bitOrder ?? 'msbFirst', ['msbFirst', 'lsbFirst']);
  const divider = checkInteger('divider', options.divider ?? 4, { min: 4 });
  if (divider % 2 !== 0) refuseOption(`divider must be an even number of at least 4, not ${divider}.`);
  const slaves = checkInteger('slaves', options.slaves ?? 1, SLAVE_RANGE);
  const gapCycles = checkInteger('gapCycles', options.gapCycles ?? 2, { min: 1 });
  const ports = {
    request: Flipped(Stream(Bundle({ data: type, slave: UInt(log2Ceil(slaves)) }))),
    response: Output(Bundle({ valid: Bool, data: type })),
    busy: Output(Bool),
    spi: SpiPins(slaves),
  };
  const width = checkInteger('The width of type', type.width, { min: 1 });

  const restsHigh = mode >= 2;
  const samplesFirst = mode % 2 === 0;
  const halfPeriod = divider / 2;
  const noneSelected = range(slaves).map(() => true);
  const inOrder = (word: UInt): UInt => (bitOrder === 'msbFirst' ? word : word.reverse());

  return Module('SpiMaster', ports, ({ request, response, spi, ...io }) => {
    // The pins have power-up values, so that no slave is selected before the first reset.
    const sck = Reg(Bool, { reset: restsHigh, init: restsHigh });
    const csN = Reg(Vec(Bool, slaves), { reset: noneSelected, init: noneSelected });
    const mosi = Reg(Bool, { reset: false, init: false });
    const busy = Reg(Bool, { reset: false });
    const done = Reg(Bool, { reset: false });
    const received = Reg(UInt(width), { reset: 0 });
    // Bits leave at the top as others enter at the bottom.
    const shifter = Reg(UInt(width));
    const bitsLeft = Reg(UInt(bitsFor(width)));
    const timer = Reg(UInt(bitsFor(Math.max(halfPeriod - 1, gapCycles - 2))));

    const after = (cycles: number): void => timer.set(cycles - 1);
    const isDue = timer.eq(0);
    const drive = (): void => mosi.set(shifter.msb());
    const sample = (): void => shifter.set(concat(shifter, spi.miso).resize(width));
    const respond = (): void => {
      busy.set(false);
      done.set(true);
      received.set(inOrder(shifter));
    };

    timer.set(timer.sub(1));
    done.set(false);
    stateMachine({
      idle: (goto) => {
        after(2);
        bitsLeft.set(width);
        shifter.set(inOrder(pack(request.data.data)));
        when(request.valid, () => {
          csN.at(request.data.slave).set(false);
          busy.set(true);
          goto('select');
        });
      },
      select: (goto) => {
        when(isDue, () => {
          if (samplesFirst) drive();
          after(halfPeriod);
          goto('resting');
        });
      },
      resting: (goto) => {
        when(isDue.and(bitsLeft.ne(0)), () => {
          sck.set(!restsHigh);
          if (samplesFirst) sample();
          else drive();
          bitsLeft.set(bitsLeft.sub(1));
          after(halfPeriod);
          goto('pulse');
        }).elseWhen(isDue, () => {
          csN.set(noneSelected);
          mosi.set(false);
          // The cycle in which the next request is taken counts towards the gap.
          if (gapCycles === 1) respond();
          else after(gapCycles - 1);
          goto(gapCycles === 1 ? 'idle' : 'gap');
        });
      },
      pulse: (goto) => {
        when(isDue, () => {
          sck.set(restsHigh);
          if (samplesFirst) when(bitsLeft.ne(0), drive);
          else sample();
          after(halfPeriod);
          goto('resting');
        });
      },
      gap: (goto) => {
        when(isDue, () => {
          respond();
          goto('idle');
        });
      },
    });

    request.ready.set(busy.or(resetOf()).not());
    response.valid.set(done);
    response.data.set(unpack(type, received));
    io.busy.set(busy);
    spi.sck.set(sck);
    spi.mosi.set(mosi);
    spi.csN.set(csN);

    const { slave } = request.data;
    assume(
      fire(request).implies(slave.le(slaves - 1)),
      `a request names a slave below ${slaves}, but it names `,
      slave,
    );
  });
}
