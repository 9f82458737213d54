import { checkChoice, checkInteger, checkOptionNames, parsePeriod, refuseOption } from '@plesio/hdl-core';
import { cyclesIn, type Span, spanOption } from '../timing/spans.js';

export interface I2cMasterOptions {
  /** The frequency of the block's own clock, such as `'125MHz'`. */
  readonly clock?: string;
  /** The highest frequency of `scl`, such as `'100kHz'`. */
  readonly busFrequency?: string;
  /** Quarter periods in each start, stop and free time. */
  readonly conditionQuarters?: number;
  /** A time such as `'1ms'`, or cycles. It must be longer than any master on the bus keeps `scl` high. */
  readonly busyTimeout?: Span;
  /** A time such as `'100us'`, or cycles. */
  readonly commandTimeout?: Span;
  readonly busClear?: boolean;
  readonly pins?: 'openDrain' | 'split';
  /** Prints each illegal command and command timeout in simulation. */
  readonly messages?: boolean;
}

const OPTION_NAMES = [
  'clock',
  'busFrequency',
  'conditionQuarters',
  'busyTimeout',
  'commandTimeout',
  'busClear',
  'pins',
  'messages',
];

/** A line that is let go is heard three cycles later, which must be within a quarter period. */
const SHORTEST_QUARTER = 4;

/** The options, checked and with every time in cycles. */
export function settingsOf(options: I2cMasterOptions) {
  checkOptionNames('I2cMaster', options, OPTION_NAMES);
  const { clock = '125MHz', busFrequency = '100kHz', busyTimeout = '1ms', commandTimeout = '100us' } = options;
  parsePeriod(clock, 'clock');
  parsePeriod(busFrequency, 'busFrequency');
  const quarter = Math.ceil(cyclesIn(busFrequency, clock) / 4);
  if (quarter < SHORTEST_QUARTER) {
    refuseOption(
      `busFrequency '${busFrequency}' is too high for the clock '${clock}': a quarter of its period must be at least ${SHORTEST_QUARTER} cycles, not ${quarter}.`,
    );
  }
  const conditionQuarters = checkInteger('conditionQuarters', options.conditionQuarters ?? 2, { min: 1, max: 16 });

  return {
    clock,
    quarter,
    condition: conditionQuarters * quarter,
    // Any less, and a master with the same options would seem to have left the bus while it uses it.
    busyTimeout: spanOption('busyTimeout', busyTimeout, { clock }, (conditionQuarters + 2) * quarter),
    commandTimeout: spanOption('commandTimeout', commandTimeout, { clock }, 1),
    busClear: checkChoice('busClear', options.busClear ?? true, [true, false]),
    pins: checkChoice('pins', options.pins ?? 'openDrain', ['openDrain', 'split']),
    messages: checkChoice('messages', options.messages ?? false, [true, false]),
  };
}

export type I2cSettings = ReturnType<typeof settingsOf>;
