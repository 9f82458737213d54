import { grouped } from '@plesio/hdl-core/internal';
import { TestbenchError } from '@plesio/sim';
import { hexOf } from './bursts.js';
import { busOf, refuseAll, Sender, transferOn } from './channels.js';
import type { AxiChannel, AxiReadBeat, AxiRequest, AxiSlavePort, AxiWriteBeat, AxiWriteResponse } from './port.js';

interface Awaited<V> {
  readonly request: AxiRequest;
  readonly count: number;
  readonly answers: V[];
  wasReset: boolean;
}

/** Sends bursts as they are given, and collects the answers of each by its ID. */
export interface Initiator {
  write(request: AxiRequest, beats: readonly AxiWriteBeat[]): Promise<AxiWriteResponse>;
  read(request: AxiRequest): Promise<AxiReadBeat[]>;
}

export function initiator(
  port: AxiSlavePort,
  goes: Record<AxiChannel, () => boolean>,
  { dataDelay, limit }: { readonly dataDelay: number; readonly limit: number },
): Initiator {
  const { sim, name } = busOf(port);
  const aw = new Sender<AxiRequest>(port.aw, goes.aw);
  const w = new Sender<AxiWriteBeat>(port.w, goes.w);
  const ar = new Sender<AxiRequest>(port.ar, goes.ar);
  const writes: Awaited<AxiWriteResponse>[] = [];
  const reads: Awaited<AxiReadBeat>[] = [];
  let wasInReset = sim.isInReset(port);
  let quietCycles = 0;

  function collect<V extends AxiWriteResponse>(awaited: Awaited<V>[], answer: V | undefined, channel: string): void {
    if (!answer) return;
    const index = awaited.findIndex(({ request }) => request.id === answer.id);
    if (index < 0) throw new TestbenchError(`'${name}.${channel}' has answered ID ${answer.id}, which awaits nothing.`);
    if (awaited[index].answers.push(answer) === awaited[index].count) awaited.splice(index, 1);
  }

  function step(cycle: number): void {
    const [b, r] = [transferOn(port.b), transferOn(port.r)];
    collect(writes, b, 'b');
    collect(reads, r, 'r');
    const hasMoved = [b, r, aw.step(cycle), w.step(cycle), ar.step(cycle)].some(Boolean);
    port.b.ready.set(goes.b());
    port.r.ready.set(goes.r());

    const oldest = writes.at(0) ?? reads.at(0);
    quietCycles = hasMoved || !oldest ? 0 : quietCycles + 1;
    if (!oldest || quietCycles < limit) return;
    const subject = `the ${writes.length > 0 ? 'write' : 'read'} at ${hexOf(oldest.request.addr)}`;
    throw new TestbenchError(`Timeout: nothing has moved on '${name}' for ${grouped(limit)} cycles of ${subject}.`);
  }

  function clear(): void {
    for (const sender of [aw, w, ar]) sender.clear();
    for (const burst of [...writes.splice(0), ...reads.splice(0)]) burst.wasReset = true;
    refuseAll(port.b, port.r);
  }

  clear();
  void sim.fork(async () => {
    for (;;) {
      await sim.tick(1, port);
      const isInReset = sim.isInReset(port);
      // What is asked for while a reset lasts waits for its end.
      if (isInReset && !wasInReset) clear();
      else if (!isInReset) step(sim.cycles(port));
      wasInReset = isInReset;
    }
  });

  async function answersTo<V>(awaited: Awaited<V>[], request: AxiRequest, count: number): Promise<V[]> {
    const burst: Awaited<V> = { request, count, answers: [], wasReset: false };
    awaited.push(burst);
    while (burst.answers.length < count) {
      await sim.tick(1, port);
      if (burst.wasReset)
        throw new TestbenchError(`A reset has cut off the burst at ${hexOf(request.addr)} on '${name}'.`);
    }
    return burst.answers;
  }

  return {
    async write(request, beats) {
      const next = sim.cycles(port) + 1;
      aw.push(request, next + Math.max(0, -dataDelay));
      for (const beat of beats) w.push(beat, next + Math.max(0, dataDelay));
      const [response] = await answersTo(writes, request, 1);
      return response;
    },
    read(request) {
      ar.push(request, sim.cycles(port) + 1);
      return answersTo(reads, request, request.len + 1);
    },
  };
}
