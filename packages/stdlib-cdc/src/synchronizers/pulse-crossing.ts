import { Bool, checkInteger, checkOptionNames, Domain, Input, Module, Output } from '@plesio/hdl-core';
import { bridgeResets } from '../resets/reset-bridge.js';
import { STAGE_RANGE } from './chain.js';
import { carryPulse } from './toggle.js';

/**
 * Carries one-cycle pulses to another clock. Each comes out after the `stages`-th edge. Pulses must be two destination
 * periods apart.
 */
export function PulseCrossing(options: { readonly stages?: number } = {}) {
  checkOptionNames('PulseCrossing', options, ['stages']);
  const stages = checkInteger('stages', options.stages ?? 2, STAGE_RANGE);
  const ports = { source: Domain({ pulse: Input(Bool) }), destination: Domain({ pulse: Output(Bool) }) };

  return Module('PulseCrossing', ports, ({ source, destination }) => {
    // A reset of one side alone would look like a pulse, so either reset clears both.
    const [sending, receiving] = bridgeResets(source, destination, { stages });
    destination.pulse.set(carryPulse('pulse', source.pulse, sending, receiving, { stages }));
  });
}
