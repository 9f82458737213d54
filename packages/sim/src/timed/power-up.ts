import { range } from '@plesio/hdl-core';
import type { NetId } from '@plesio/hdl-core/internal';
import type { Random } from '../engine/random.js';
import type { Settings } from '../testbench/options.js';
import type { Kernel } from './kernel.js';
import { maskOfChunk, UNKNOWN } from './levels.js';

/** A delay without a power-up value settles on its input. On a loop that nothing decides, it stays unknown unless `startup` is given. */
export function setFirstLevels(kernel: Kernel, settings: Settings, random: Random): void {
  const { design, gates: plans } = kernel.program;
  const { gates } = kernel;
  const loose = (width: number): [number, number] =>
    settings.startup === 'unknown'
      ? [0, maskOfChunk(width)]
      : [settings.startup === 'random' ? random.uint32() & maskOfChunk(width) : 0, 0];
  const small = (bits: bigint): number => Number(BigInt.asIntN(32, bits));

  design.cells.forEach((cell, net) => {
    if (cell.kind === 'register' || cell.kind === 'latch') {
      const [value, unknown] = cell.init === undefined ? loose(cell.width) : [small(cell.init), 0];
      kernel.set(net, value, unknown);
    }
    const words = kernel.memories.get(net);
    if (!words || cell.kind !== 'memory') return;
    if (cell.init) words.value.set(cell.init.map(small));
    else if (settings.startup !== 'zero')
      for (const at of words.value.keys()) [words.value[at], words.unknown[at]] = loose(cell.width);
  });

  plans.forEach(({ cell }, gate) => gates.overwrite(gate, cell.init === undefined ? UNKNOWN : Number(cell.init)));
  const readers = new Map<NetId, number[]>();
  const open = range(plans.length).filter((gate) => plans[gate].cell.init === undefined);
  for (const gate of open)
    for (const net of plans[gate].cone.sources) (readers.get(net) ?? readers.set(net, []).get(net))?.push(gate);
  const settleFrom = (pending: number[]): void => {
    for (const gate of pending) {
      const { net } = plans[gate];
      if (!kernel.unknown[net] || gates.levelOf(gate) === UNKNOWN) continue;
      gates.overwrite(gate, gates.levelOf(gate));
      for (const reader of readers.get(net) ?? []) pending.push(reader);
    }
  };
  settleFrom([...open]);
  for (const gate of settings.startsLoops ? open : []) {
    if (!kernel.unknown[plans[gate].net]) continue;
    gates.overwrite(gate, loose(1)[0]);
    settleFrom([...(readers.get(plans[gate].net) ?? [])]);
  }
}
