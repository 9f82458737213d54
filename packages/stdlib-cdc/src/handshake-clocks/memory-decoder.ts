import {
  Async,
  clockedBy,
  type DataType,
  delay,
  Flipped,
  Latch,
  Module,
  pack,
  RegNext,
  unpack,
  Vec,
} from '@plesio/hdl-core';
import { clearedGate } from '../gals/cells.js';
import { matched } from '../gals/timing.js';
import { selectOneHot } from '../logic/one-hot.js';
import { anyOf } from '../logic/tree.js';
import { exemptAccess } from './contracts.js';
import type { Part } from './options.js';
import { PassiveMemoryPort, RESET } from './ports.js';
import { type Cells, flipFlopOf, MARGIN } from './timing.js';

/** In picoseconds: how long an access must stand before a decoder's request rises. */
export const decoderSetupOf = ({ memorySetup, gate, latch, setup }: Cells): number =>
  Math.max(memorySetup.max - gate.min, latch.max + setup.max + MARGIN);

/** Several passive memories as one, of which one works at a time. The top bits of the address choose it, one for each. */
export function MemoryDecoder<T extends DataType>({ shape, cells }: Part<T>, count: number) {
  const { addressWidth, type } = shape;
  const ports = {
    reset: RESET,
    client: Async(Flipped(PassiveMemoryPort({ type, addressWidth: addressWidth + count }))),
    memories: Async(Vec(PassiveMemoryPort(shape), count)),
  };
  const { clockToOutput, mux, gate } = cells;
  // The word must pass the multiplexer while the acknowledge passes the memory's gate and the one here.
  const shortfall = clockToOutput.max + mux.max + MARGIN - clockToOutput.min - 2 * gate.min;

  return Module('MemoryDecoder', ports, ({ reset, client, memories }) => {
    const { request, access } = client;
    const selectLatch = Latch(access.address.shr(addressWidth).resize(count), { enable: request.not() });
    const selected = delay(selectLatch, cells.latch.delay);
    const all = [...memories];
    all.forEach((memory, index) => {
      const inputs = { request, selected: selected.bit(index) };
      memory.request.set(clearedGate(`start${index}`, gate, reset, inputs, (own) => own.request.and(own.selected)));
      memory.access.set({
        address: access.address.resize(addressWidth),
        write: access.write,
        writeData: access.writeData,
      });
      exemptAccess(reset, memory, `sent${index}`);
    });
    const answers = all.map(({ acknowledge }) => acknowledge);
    client.acknowledge.set(matched(clearedGate('merge', gate, reset, answers, anyOf), shortfall, 'line'));

    const serving = RegNext(selected, { domain: clockedBy(request), timing: flipFlopOf(cells) });
    const words = all.map(({ readData }) => pack(readData));
    client.readData.set(unpack(type, delay(selectOneHot(serving, words), mux.delay, { name: 'chosen' })));
  });
}
