import { Module } from '@plesio/hdl-core';
import { type I2cMasterOptions, settingsOf } from './i2c-options.js';
import { I2cPins, SplitI2cPins, USER_PORTS } from './i2c-ports.js';
import { sequence } from './i2c-sequencer.js';
import { viewOf } from './i2c-view.js';

const OPEN_DRAIN_PORTS = { ...USER_PORTS, i2c: I2cPins };
const SPLIT_PORTS = { ...USER_PORTS, i2c: SplitI2cPins };

/**
 * An I2C master that works byte by byte, waits for slaves that stretch the clock, and shares the bus with other masters.
 * An address, of 7 or 10 bits, is sent as ordinary bytes. The pins are synchronized inside, and never driven high.
 *
 * Each `command` gets one `response`, which is valid for one cycle, cannot be held up, and comes before the next command
 * is needed. `start` is legal only while this master does not own the bus; `stop`, `restart`, `send` and `receive` only
 * while it does. Any other is answered in the next cycle with `illegal`, and leaves the bus alone. `lost` says that
 * another master has won the bus. While another has it, no command is taken. `busBusy` is high whoever has it.
 *
 * With Q = ⌈`clock` / 4 `busFrequency`⌉ cycles, `scl` is low for 2Q and high for 2Q + 3. Start, stop and free times are at
 * least `conditionQuarters` × Q. The defaults meet the standard mode and, at 1 MHz, fast mode plus; the low time of the
 * fast mode needs 384 kHz or less. Spikes are not filtered, and other masters must keep `scl` high for 4 of this
 * block's cycles and low for 6.
 *
 * If no legal command comes within `commandTimeout`, `timedOut` pulses and the block sends a stop, with no response. A bus
 * that was left without a stop counts as free once both lines have been high for `busyTimeout`. If `sda` stays low for
 * that long while `scl` is high, as after a read that was cut short, `busClear` tries a stop, and again after each further
 * `busyTimeout`; a slave lets go within nine. A slave that holds `scl` low is waited for without limit.
 *
 * Reset releases both lines at once, with no stop and no response. The block then takes the bus to be free until it sees
 * a line low, so it may disturb a master whose `scl` stays high for longer than `conditionQuarters` × Q.
 */
export function I2cMaster(
  options?: I2cMasterOptions & { readonly pins?: 'openDrain' },
): Module<typeof OPEN_DRAIN_PORTS>;
export function I2cMaster(options: I2cMasterOptions & { readonly pins: 'split' }): Module<typeof SPLIT_PORTS>;
export function I2cMaster(options: I2cMasterOptions = {}): Module {
  const settings = settingsOf(options);
  const domain = { frequency: settings.clock };

  if (settings.pins === 'split') {
    return Module(
      'I2cMaster',
      SPLIT_PORTS,
      ({ i2c, ...io }) => {
        const { pullScl, pullSda } = sequence(io, viewOf(i2c.scl.in, i2c.sda.in), settings);
        i2c.scl.pullLow.set(pullScl);
        i2c.sda.pullLow.set(pullSda);
      },
      domain,
    );
  }
  return Module(
    'I2cMaster',
    OPEN_DRAIN_PORTS,
    ({ i2c, ...io }) => {
      const { pullScl, pullSda } = sequence(io, viewOf(i2c.scl.value, i2c.sda.value), settings);
      i2c.scl.drive(false, pullScl);
      i2c.sda.drive(false, pullSda);
    },
    domain,
  );
}
