import { Async, Bool, currentDomain, Domain, InOut, Input, Module, Output, range, UInt, Vec } from 'plesio';
import type { Recipe, Step } from './recipe.js';
import { applyStep } from './steps.js';
import { Workbench } from './workbench.js';

export const OUTPUTS = 3;

function build(bench: Workbench, steps: readonly Step[]): void {
  for (const step of steps) {
    bench.follow(step);
    const firstDeferred = bench.later.length;
    applyStep(bench, step.name, step.width);
    if (bench.later.length > firstDeferred) bench.later.splice(firstDeferred, 0, () => bench.follow(step));
  }
}

export function childModule(steps: readonly Step[], children: readonly Module[], pull?: 'down') {
  const width = steps.at(0)?.width ?? 8;
  const ports = {
    a: Input(UInt(width)),
    b: Input(UInt(9)),
    out: Output(UInt(200)),
    pin: InOut(UInt(Math.min(width, 70))),
    drives: Input(Bool),
    heard: Output(UInt(Math.min(width, 70))),
  };
  return Module('Child', ports, (io) => {
    const bench = new Workbench([io.a, io.b], [currentDomain()], children, pull);
    io.pin.drive(io.a.resize(io.heard.width), io.drives);
    io.heard.set(io.pin.value);
    build(bench, steps);
    bench.finish([io.out]);
  });
}

/** Its ports are `c0_clk`, `c0_rst`, …, `io_in_i0`, …, `io_out_0`, … and `io_pin`. A net that floats is 0 on the cycle engine, as it is anywhere with `pull`. */
export function circuitOf({ clocks, inputWidths, steps, children }: Recipe, pull?: 'down'): Module {
  const domains = Object.fromEntries(
    clocks.map(({ reset, edge }, index) => [`c${index}`, Domain({}, { reset, edge })]),
  );
  const inputs = Object.fromEntries(inputWidths.map((width, index) => [`i${index}`, Input(UInt(width))]));
  const io = Async({ in: Async(inputs), out: Output(Vec(UInt(200), OUTPUTS)), pin: InOut(UInt(4), { pull: 'up' }) });
  const modules = children.reduce<Module[]>((made, own) => [...made, childModule(own, [...made], pull)], []);

  return Module('Random', { ...domains, io }, (ports) => {
    const groups = ports as unknown as Record<string, Domain>;
    const values = inputWidths.map((_, index) => ports.io.in[`i${index}`]);
    const bench = new Workbench(
      values,
      range(clocks.length).map((index) => groups[`c${index}`]),
      modules,
      pull,
    );
    build(bench, steps);
    ports.io.pin.drive(bench.uint(4), bench.bool());
    bench.add(ports.io.pin.value);
    bench.finish([...ports.io.out]);
  });
}
