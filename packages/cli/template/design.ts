import { Bool, Domain, Input, Module, Output, Reg, UInt, when } from 'plesio';
import { crossValue } from 'plesio/lib';
import type { Testbench } from 'plesio/sim';

/** Counts the events of a sensor on its clock, and shows the count on LEDs that run on another. */
export const Meter = Module(
  'Meter',
  {
    sensor: Domain({ event: Input(Bool) }, { frequency: '48MHz' }),
    display: Domain({ leds: Output(UInt(8)) }, { frequency: '12MHz' }),
  },
  ({ sensor, display }) => {
    const count = Reg(UInt(8), { domain: sensor, reset: 0 });
    when(sensor.event, () => count.set(count.add(1)));

    display.leds.set(crossValue(count, { from: sensor, to: display }));
  },
);

export default Meter;

/** `plesio build`, `sim` and `report` run this. */
export const testbench: Testbench<typeof Meter> = async ({ sensor, display }, sim) => {
  sensor.event.set(true);
  await sim.tick(42, sensor);
  sensor.event.set(false);
  await sim.tick(10, display);
  display.leds.expect(42);
};
