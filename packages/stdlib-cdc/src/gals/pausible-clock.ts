import {
  Async,
  Bool,
  checkInteger,
  checkOptionNames,
  clockedBy,
  Flipped,
  gate,
  Input,
  Module,
  resetOf,
  Vec,
  Wire,
} from '@plesio/hdl-core';
import { declareFlushingReset } from '../clockless/contracts.js';
import { synchronizeReset } from '../resets/reset-synchronizer.js';
import { STAGE_RANGE } from '../synchronizers/chain.js';
import { arbitrate, clearedGate, everyOf, someOf } from './cells.js';
import { GrantChannel, IslandPins } from './channels.js';
import { type ClockPlan, type ClockTuning, planClock } from './clock-plan.js';
import { closeRing, ringLine, throughTree } from './ring.js';
import { type Cells, cellsOf, checkTiming, settlingOf, type TimedOptions } from './timing.js';

export interface PausibleClockOptions extends ClockTuning, TimedOptions {
  readonly ports?: number;
  /** The edges for which the island stays in reset. */
  readonly resetCycles?: number;
}

interface Arbitration {
  readonly clockGrant: Bool;
  readonly grants: readonly Bool[];
}

function mutexForEach(cells: Cells, requests: readonly Bool[], clockRequest: Bool): Arbitration {
  const pairs = requests.map((request, port) => arbitrate(`arbiter${port}`, cells, request, clockRequest));
  const forClock = pairs.map(([, grant]) => grant);
  return {
    clockGrant: gate(forClock, everyOf, { delay: cells.and.delay, init: false, name: 'unopposed' }),
    grants: pairs.map(([grant]) => grant),
  };
}

function mutexForAll(
  cells: Cells,
  { grantDelay }: ClockPlan,
  reset: Bool,
  requests: readonly Bool[],
  clockRequest: Bool,
): Arbitration {
  const anyRequest = gate(requests, someOf, { delay: cells.or.delay, init: false, name: 'anyRequest' });
  const [paused, clockGrant] = arbitrate('arbiter', cells, anyRequest, clockRequest);
  const grants = requests.map((request, port) => {
    const waited = Wire(Bool).named(`waited${port}`);
    // A request enters its delay line only when the one before has left it, or it would not have to wait.
    const waiting = clearedGate(`waiting${port}`, cells.gate, reset, { request, waited }, (own, self) =>
      own.request.and(self.or(own.waited.not())),
    );
    waited.set(ringLine(`wait${port}`, waiting, grantDelay - cells.gate.min));
    const options = { delay: cells.and.delay, init: false, name: `grant${port}` };
    return gate([paused, request, waiting, waited], everyOf, options);
  });
  return { clockGrant, grants };
}

/**
 * A ring oscillator whose next rising edge each of `pause` can hold off. No edge comes while a grant is high, and no
 * phase is shorter than half of `period`. A tie is settled in a mutex, where it costs time and never data.
 *
 * - `'basic'` has a mutex for each port. The clock claims them for all of its low phase.
 * - `'late-request'` claims them at the last moment, so most requests are granted at once (Fan, Krstić and Grass).
 * - `'shared-mutex'` does that with one mutex for all ports (Dür, "Fault-Tolerant GALS Architecture based on Pausable
 *   Clocking"). It alone serves a port while another keeps the clock waiting. Requests that always overlap stop it.
 *
 * The ring rests during `reset`. `island.reset` rises at once, and falls after `resetCycles` edges.
 */
export function PausibleClock(options: PausibleClockOptions = {}) {
  checkOptionNames('PausibleClock', options, [
    'ports',
    'period',
    'variant',
    'resolutionMargin',
    'grantDelay',
    'resetCycles',
    'timing',
    'unchecked',
  ]);
  const count = checkInteger('ports', options.ports ?? 1, { max: 1024 });
  const stages = checkInteger('resetCycles', options.resetCycles ?? 2, STAGE_RANGE);
  const cells = cellsOf(options.timing);
  const plan = planClock(options, cells);
  checkTiming('PausibleClock', options, plan.constraints);
  const [before, beside] = plan.lines;
  const ports = {
    reset: Async(Input(Bool)),
    pause: Async(Vec(Flipped(GrantChannel), count)),
    island: Async(IslandPins),
  };

  return Module('PausibleClock', ports, ({ reset, pause, island }) => {
    declareFlushingReset(reset, Math.max(0, before), beside, plan.grantDelay, settlingOf(cells));
    const requests = pause.map(({ request }) => request);
    const ring = closeRing(cells, reset, (isLow) => {
      const isBasic = plan.variant === 'basic';
      const due = isBasic ? isLow : ringLine('lead', isLow, before);
      const elapsed = ringLine('line', due, beside);
      if (count === 0) return [elapsed];

      const claim = isBasic ? due : gate([isLow, due], everyOf, { delay: cells.and.delay, init: false, name: 'claim' });
      const { clockGrant, grants } =
        plan.variant === 'shared-mutex'
          ? mutexForAll(cells, plan, reset, requests, claim)
          : mutexForEach(cells, requests, claim);
      pause.forEach(({ grant }, port) => grant.set(grants[port]));
      return [clockGrant, elapsed];
    });
    const clock = throughTree(cells, ring);
    island.clock.set(clock);
    island.reset.set(resetOf(synchronizeReset(reset, { domain: clockedBy(clock), keepOwn: false, stages })));
  });
}
