import type { CheckCell, LatchCell, NetId, RegisterCell, WritePort } from '@plesio/hdl-core/internal';
import type { Sampler } from './flip-flop.js';
import type { Kernel } from './kernel.js';
import { HIGH, LOW, maskOfChunk, UNKNOWN } from './levels.js';
import type { EdgePlan, ResetPlan } from './program.js';

// Registers, latches and memories. Where it is not known whether one loads, the bits that would change become unknown.

const levelOf = (out: Int32Array, at = 0): number => (out[at + 1] ? UNKNOWN : out[at]);

function load(kernel: Kernel, net: NetId, value: number, unknown: number, isCertain: boolean): void {
  const doubtful = unknown | (isCertain ? 0 : (value ^ kernel.value[net]) | kernel.unknown[net]);
  const known = value & ~doubtful;
  if (known !== kernel.value[net] || doubtful !== kernel.unknown[net]) kernel.write(net, known, doubtful);
}

/** `out` has its enable, its data and then its address, from `at` on. */
function writeWord(
  kernel: Kernel,
  memory: NetId,
  port: WritePort,
  out: Int32Array,
  at: number,
  isCertain: boolean,
): void {
  const { cells } = kernel.program.design;
  const words = kernel.memories.get(memory);
  if (!words) return;
  const mask = maskOfChunk(cells[port.data].width) << port.low;
  const [value, unknown] = [(out[at + 2] & ~out[at + 3]) << port.low, out[at + 3] << port.low];
  const [address, doubt] = [out[at + 4] >>> 0, out[at + 5]];
  // The higher chunks of an address can only put it past the end.
  for (let chunk = 1; 32 * chunk < cells[port.address].width; chunk++) if (out[at + 4 + 2 * chunk] !== 0) return;
  const isSure = isCertain && levelOf(out, at) === HIGH && doubt === 0;
  const addresses =
    doubt === 0 ? [address] : [...words.value.keys()].filter((each) => ((each ^ address) & ~doubt) === 0);
  kernel.defer(() => {
    for (const each of addresses.filter((index) => index < words.value.length)) {
      const [old, oldUnknown] = [words.value[each], words.unknown[each]];
      const doubtful = (oldUnknown & ~mask) | unknown | (isSure ? 0 : ((old ^ value) | oldUnknown) & mask);
      kernel.setWord(memory, each, ((old & ~mask) | value) & ~doubtful, doubtful);
    }
  });
}

export type CheckHandler = (net: NetId, cell: CheckCell, trigger: number) => void;

/** Returns what notes the clock's level at power-up, which is no edge. */
export function attachEdge(
  kernel: Kernel,
  plan: EdgePlan,
  samplers: ReadonlyMap<NetId, Sampler>,
  onCheck: CheckHandler,
): () => void {
  const { program } = kernel;
  const own = plan.registers.flatMap((net) => samplers.get(net) ?? []);
  const ideal = plan.registers.filter((net) => !samplers.has(net));
  const ports = plan.writes.map(({ port }) => program.partsOf([port.enable, port.data, port.address]));
  const loads = program.partsOf(ideal.map((net) => program.design.loads.get(net) ?? net));
  const data = kernel.probe([
    ...loads,
    ...ports.flat(),
    ...program.partsOf(plan.checks.map(({ cell }) => cell.trigger)),
  ]);

  function take(isCertain: boolean): void {
    const out = data.read();
    let at = 0;
    for (; at < 2 * ideal.length; at += 2) load(kernel, ideal[at >> 1], out[at], out[at + 1], isCertain);
    for (const sampler of own) sampler.edge(isCertain);
    for (let index = 0; index < ports.length; at += 2 * ports[index++].length)
      if (levelOf(out, at) !== LOW)
        writeWord(kernel, plan.writes[index].memory, plan.writes[index].port, out, at, isCertain);
    for (const { net, cell } of plan.checks) {
      if (isCertain && levelOf(out, at) !== LOW) onCheck(net, cell, levelOf(out, at));
      at += 2;
    }
  }

  const [idle, active] = plan.edge === 'rising' ? [LOW, HIGH] : [HIGH, LOW];
  let level = UNKNOWN;
  const clock = kernel.listen([plan.clock], 'delta', (out) => {
    const earlier = level;
    level = levelOf(out);
    if (level !== earlier && earlier !== active && level !== idle) take(earlier === idle && level === active);
  });
  return () => (level = levelOf(clock.read()));
}

export function attachReset(
  kernel: Kernel,
  { signal, activeLow, registers }: ResetPlan,
  samplers: ReadonlyMap<NetId, Sampler>,
): () => void {
  const values = registers.map((net) =>
    Number(BigInt.asIntN(32, (kernel.program.design.cells[net] as RegisterCell).reset?.value ?? 0n)),
  );
  const act = (out: Int32Array): void => {
    const level = levelOf(out);
    if (level === (activeLow ? HIGH : LOW)) return;
    registers.forEach((net, index) => {
      samplers.get(net)?.cancel();
      // It must win over what an edge of this round writes.
      const doubtful = level === UNKNOWN ? (values[index] ^ kernel.value[net]) | kernel.unknown[net] : 0;
      kernel.write(net, values[index] & ~doubtful, doubtful);
    });
  };
  const probe = kernel.listen([signal], 'delta', act);
  return () => probe.reactor?.wake();
}

export function attachLatch(kernel: Kernel, net: NetId, { enable, data }: LatchCell): () => void {
  const probe = kernel.listen([enable, data], 'delta', (out) => {
    if (levelOf(out) !== LOW) load(kernel, net, out[2], out[3], levelOf(out) === HIGH);
  });
  return () => probe.reactor?.wake();
}
