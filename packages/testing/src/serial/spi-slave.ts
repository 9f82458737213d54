import { checkChoice, checkInteger, checkOptionNames, LIMITS } from '@plesio/hdl-core';
import { parseTime, WIDEST_NUMBER } from '@plesio/hdl-core/internal';
import { contextOf, type InDomain, TestbenchError } from '@plesio/sim';
import { runOf } from '@plesio/sim/internal';
import { replier } from './replies.js';

/** The pins of a master in the dut: a port of the type `SpiPins`, or any four ports under these names. */
export interface SpiBus {
  readonly sck: InDomain & { get(): boolean };
  readonly mosi: { get(): boolean };
  readonly miso: { set(level: boolean): void };
  /** One select or a `Vec` of them, active low. */
  readonly csN: { get(): boolean | readonly boolean[] };
}

export interface SpiSlaveOptions {
  /** Twice CPOL plus CPHA. By default 0. */
  readonly mode?: 0 | 1 | 2 | 3;
  /** Bits in a word. By default 8. */
  readonly width?: number;
  readonly bitOrder?: 'msbFirst' | 'lsbFirst';
  /** Which of the selects is its own. By default 0. */
  readonly slave?: number;
  /** The words it sends. Each is fetched once the word before it has been exchanged. By default all ones. */
  readonly replies?: Iterable<number | bigint>;
  /** The time from an edge of `sck`, or the select's fall, to the change of `miso`, such as `'12ns'`. By default none. */
  readonly outputDelay?: string;
  /** Fails the run if the master breaks the protocol. By default on. */
  readonly protocol?: boolean;
}

/** It grows as the simulation goes on. */
export interface SpiSlave {
  /** What the master has sent. Words of more than 53 bits are BigInts. */
  readonly words: readonly (number | bigint)[];
  /** The same words, in one list for each time that the slave was selected. */
  readonly frames: readonly (readonly (number | bigint)[])[];
}

function checked(options: SpiSlaveOptions, selects: number) {
  checkOptionNames('spiSlave', options, ['mode', 'width', 'bitOrder', 'slave', 'replies', 'outputDelay', 'protocol']);
  const { outputDelay = '0ns' } = options;
  return {
    mode: checkChoice('mode', options.mode ?? 0, [0, 1, 2, 3]),
    width: checkInteger('width', options.width ?? 8, { min: 1, max: LIMITS.width }),
    bitOrder: checkChoice('bitOrder', options.bitOrder ?? 'msbFirst', ['msbFirst', 'lsbFirst']),
    slave: checkInteger('slave', options.slave ?? 0, { max: selects - 1 }),
    outputDelay: parseTime(outputDelay, 'outputDelay') > 0n ? outputDelay : undefined,
    protocol: checkChoice('protocol', options.protocol ?? true, [true, false]),
  };
}

/**
 * Plays an SPI slave from now on. It looks at the pins after each rising edge of the clock of `sck`'s domain, and drives
 * `miso` only while it is selected, so several can share a bus.
 *
 * It fails the run if `sck` is not at rest as the select changes, if `mosi` changes at the edge that samples it, if the
 * select rises within a word, if another select is low too, or if the replies run out. A reset may cut a word short.
 */
export function spiSlave(bus: SpiBus, options: SpiSlaveOptions = {}): SpiSlave {
  const { sim, name } = contextOf(bus.sck);
  const selects = (): boolean[] => [bus.csN.get()].flat().map((level) => !level);
  const { mode, width, bitOrder, slave, outputDelay, protocol } = checked(options, selects().length);
  const subject = `SPI slave ${slave} on '${name}'`;
  const nextReply = replier(subject, options.replies, width);
  const restsHigh = mode >= 2;
  const samplesFirst = mode % 2 === 0;

  const seen = { words: new Array<number | bigint>(), frames: new Array<(number | bigint)[]>() };
  let [bits, word] = [0, 0n];
  // In modes 0 and 2 a reply starts before it is known whether the master goes on, so it is kept until it has been used.
  let reply: bigint | undefined;
  let resets = runOf(sim).resetChanges;

  const place = (): bigint => BigInt(bitOrder === 'msbFirst' ? width - 1 - bits : bits);

  const complain = (problem: string): void => {
    if (protocol && resets === runOf(sim).resetChanges && !sim.isInReset())
      throw new TestbenchError(`${subject}: ${problem}`);
  };

  const drive = (): void => {
    if (bits === 0) reply ??= nextReply();
    const level = reply === undefined || ((reply >> place()) & 1n) === 1n;
    if (outputDelay === undefined) bus.miso.set(level);
    else void sim.fork(() => sim.wait(outputDelay).then(() => bus.miso.set(level)));
  };

  const sample = (level: boolean): void => {
    if (reply === undefined)
      throw new TestbenchError(`${subject} has no reply left for word ${seen.words.length + 1}.`);
    word |= BigInt(level) << place();
    if (++bits < width) return;
    const value = width > WIDEST_NUMBER ? word : Number(word);
    seen.words.push(value);
    seen.frames.at(-1)?.push(value);
    [bits, word, reply] = [0, 0n, undefined];
  };

  const changeSelect = (isSelected: boolean, isAtRest: boolean): void => {
    if (isSelected) resets = runOf(sim).resetChanges;
    if (!isAtRest) {
      const [change, level] = [isSelected ? 'fell' : 'rose', restsHigh ? 'high' : 'low'];
      complain(`the select ${change} while sck was not at rest. In mode ${mode} it rests ${level}.`);
    }
    if (bits > 0) {
      complain(`the select rose after ${bits} of the ${width} bits of a word.`);
      [bits, word, reply] = [0, 0n, undefined];
    }
    if (isSelected) seen.frames.push([]);
    if (isSelected && samplesFirst) drive();
  };

  void sim.fork(async () => {
    let before = { sck: bus.sck.get(), mosi: bus.mosi.get(), isSelected: false };
    for (;;) {
      const selected = selects();
      const now = { sck: bus.sck.get(), mosi: bus.mosi.get(), isSelected: selected[slave] };
      if (now.isSelected !== before.isSelected) {
        changeSelect(now.isSelected, now.sck === restsHigh && before.sck === restsHigh);
      } else if (now.isSelected && now.sck !== before.sck) {
        const isLeading = now.sck !== restsHigh;
        if (isLeading !== samplesFirst) drive();
        else {
          if (now.mosi !== before.mosi)
            complain(
              `mosi changed at the edge of sck that samples it in mode ${mode}. Is the master in mode ${mode ^ 1}?`,
            );
          sample(before.mosi);
        }
      }
      const other = selected.findIndex((isLow, index) => isLow && index !== slave);
      if (now.isSelected && other >= 0) complain(`slave ${other} is selected too.`);
      before = now;
      await sim.tick(1, bus.sck);
    }
  });
  return seen;
}
