export { simulate } from './simulate.js';
export type { OptionsFor, Testbench } from './simulate.js';
export type { ClockOption, ClockShape, SimulationOptions } from './testbench/options.js';
export { contextOf } from './testbench/sim.js';
export type { DomainRef, Sim } from './testbench/sim.js';
export type { Dut, InDomain, InputPort, OutputPort, PinPort, PortOf } from './testbench/dut-types.js';
export type { CoverCount, MemoryAccess } from './testbench/internals.js';
export { SimulationError, TestbenchError } from './testbench/errors.js';
