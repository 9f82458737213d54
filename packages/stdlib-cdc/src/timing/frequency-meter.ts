import {
  bitsFor,
  Bool,
  checkOptionNames,
  Domain,
  Module,
  mux,
  Output,
  parsePeriod,
  refuseOption,
  Reg,
  RegNext,
  UInt,
  when,
  Wire,
  withDomain,
} from '@plesio/hdl-core';
import { stagesOf } from '../handshakes/options.js';
import { moduloCounter } from '../logic/counter.js';
import { steadyReset } from '../resets/prolong.js';
import { synchronizeReset } from '../resets/reset-synchronizer.js';
import { carryPulse } from '../synchronizers/toggle.js';
import { periodsIn, wholeOf } from './spans.js';

export interface FrequencyMeterOptions {
  /** The frequency of the reference clock. */
  readonly clock?: string;
  /** How long each count takes: a whole fraction of a second. Its inverse is the resolution. */
  readonly gate?: string;
  /** Results saturate here. It sizes the counter. */
  readonly maxFrequency?: string;
  /** Of each synchronizer. */
  readonly stages?: number;
}

const SHORTEST_GATE = 32;
const MOST_HERTZ = 2 ** 32 - 1;

function meterSettings({ clock = '100MHz', gate = '1s', maxFrequency = '1GHz' }: FrequencyMeterOptions) {
  const [second, gateTime] = [parsePeriod('1s'), parsePeriod(gate, 'gate')];
  const resolution = wholeOf(periodsIn(second, gateTime));
  if (resolution === undefined) refuseOption(`gate must be a whole fraction of a second, not '${gate}'.`);
  const gateCycles = wholeOf(periodsIn(gateTime, parsePeriod(clock, 'clock'))) ?? 0;
  if (gateCycles < SHORTEST_GATE)
    refuseOption(`gate must be a whole number of periods of '${clock}', from ${SHORTEST_GATE}, not '${gate}'.`);
  const { numerator, denominator } = periodsIn(gateTime, parsePeriod(maxFrequency, 'maxFrequency'));
  const most = Number(numerator / denominator) * resolution;
  if (most < resolution || most > MOST_HERTZ)
    refuseOption(`maxFrequency must be from ${resolution} Hz to ${MOST_HERTZ} Hz, not '${maxFrequency}'.`);
  return { gateCycles, resolution, most };
}

/**
 * Measures the clock of the domain `measured` against that of `reference`. Once in each `gate`, `valid` is high for one
 * cycle with a new `hertz`, which is 0 until then. It is a multiple of 1 / `gate`, and within one such step of the
 * truth, or two if a synchronizer is late. It saturates at `maxFrequency`, rounded down to a step.
 *
 * A clock that has stopped reads 0 within two gates, as does one with too few edges in a gate to answer, which takes
 * `stages` + 1. The first result after a reset, or after the clock has started again, is not exact.
 *
 * `measured` has no reset. That of `reference` clears both sides, also while the measured clock stands still.
 */
export function FrequencyMeter(options: FrequencyMeterOptions = {}) {
  checkOptionNames('FrequencyMeter', options, ['clock', 'gate', 'maxFrequency', 'stages']);
  const { gateCycles, resolution, most } = meterSettings(options);
  const stages = stagesOf(options);
  const ports = {
    reference: Domain({ valid: Output(Bool), hertz: Output(UInt(32)) }),
    measured: Domain({}, { reset: 'none' }),
  };

  return Module('FrequencyMeter', ports, ({ reference, measured }) => {
    const counting = synchronizeReset(steadyReset(reference), { domain: measured, keepOwn: false, stages });
    const asks = Wire(Bool);
    const asked = carryPulse('request', asks, reference, counting, { stages });
    const answered = carryPulse('answer', asked, counting, reference, { stages });

    const total = withDomain(counting, () => {
      // Each edge adds what it is worth in hertz, which spares a multiplier.
      const sum = Reg(UInt(bitsFor(most)), { reset: 0 });
      when(asked, () => sum.set(resolution)).elseWhen(sum.ne(most), () => sum.set(sum.add(resolution)));
      return RegNext(sum, { enable: asked, name: 'total' });
    });

    withDomain(reference, () => {
      const gateEnds = moduloCounter(gateCycles, { name: 'gateCycle' }).wraps;
      const pending = Reg(Bool, { reset: false });
      const unanswered = pending.and(answered.not());
      // With one request at a time, a clock that starts again cannot change the total while it is being taken.
      asks.set(gateEnds.and(unanswered.not()));
      pending.set(gateEnds.or(unanswered));

      const givesUp = gateEnds.and(unanswered);
      const isLate = Reg(Bool, { reset: false });
      isLate.set(mux(answered, false, isLate.or(givesUp)));
      const takes = answered.and(isLate.not());

      const result = Reg(UInt(total.width), { reset: 0 });
      when(takes, () => result.set(total)).elseWhen(givesUp, () => result.set(0));
      reference.hertz.set(result.resize(32));
      reference.valid.set(RegNext(takes.or(givesUp), { reset: false, name: 'fresh' }));
    });
  });
}
