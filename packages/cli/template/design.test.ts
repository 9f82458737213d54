import fc from 'fast-check';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { expect, test } from 'vitest';
import { Meter } from './design.js';

test('at any two clocks, the LEDs never go back and end on the count', () =>
  fc.assert(
    fc.asyncProperty(clocking(Meter), fc.integer({ min: 0, max: 255 }), (options, events) =>
      simulate(Meter, options, async ({ sensor, display }, sim) => {
        void sim.fork(async () => {
          for (;;) {
            const before = display.leds.get();
            await sim.tick(1, display);
            expect(display.leds.get()).toBeGreaterThanOrEqual(before);
          }
        });

        sensor.event.set(true);
        await sim.tick(events, sensor);
        sensor.event.set(false);

        // Long enough for the count to cross, whichever clock is the slower.
        for (const domain of [display, sensor, display]) await sim.tick(12, domain);
        expect(display.leds.get()).toBe(events);
      }),
    ),
  ));
