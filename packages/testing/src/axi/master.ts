import { checkInteger, checkOptionNames, log2Ceil, range } from '@plesio/hdl-core';
import { TestbenchError } from '@plesio/sim';
import { DEFAULT_PATIENCE } from '@plesio/sim/internal';
import { byteOf, faultOf, hexOf, PAGE, type Span, spansOf, strobesOf, wordOf } from './bursts.js';
import { type AxiStallOptions, busOf, checkAddress, checkBytes, drawsFor } from './channels.js';
import { initiator } from './initiator.js';
import type { AxiReadBeat, AxiRequest, AxiResponse, AxiSlavePort, AxiWriteBeat, Integer } from './port.js';

export interface AxiMasterModelOptions extends AxiStallOptions {
  /** Cycles by which the data of a write is offered after its address at the earliest; if negative, before it. */
  readonly dataDelay?: number;
  /** The longest burst that `write` and `read` make. By default 256. */
  readonly maxBeats?: number;
  /** The cycles without any transfer after which a burst fails the run. By default 100,000. */
  readonly limit?: number;
}

/** What is left out is that of an incrementing burst of whole words with ID 0. */
export type AxiBurst = Pick<AxiRequest, 'addr'> & Partial<AxiRequest>;
/** By default it has all the strobes that its address allows, and `last` where that belongs. */
export type AxiBeat = Integer | (Pick<AxiWriteBeat, 'data'> & Partial<AxiWriteBeat>);

/** Calls may overlap. The first four fail unless every response is OKAY. */
export interface AxiMaster {
  /** Any bytes at any address, in as many bursts as that takes. */
  write(address: Integer, bytes: Iterable<number>): Promise<void>;
  read(address: Integer, count: number): Promise<number[]>;
  /** 32 bits, the lowest byte first. */
  writeWord(address: Integer, word: number): Promise<void>;
  readWord(address: Integer): Promise<number>;
  /** One burst as it is given, even if it is illegal. */
  writeBurst(burst: AxiBurst, beats: readonly AxiBeat[]): Promise<AxiResponse>;
  readBurst(burst: AxiBurst): Promise<AxiReadBeat[]>;
}

/** Drives a slave of the dut from now on. A reset fails the calls that it cuts off. */
export function axiMaster(port: AxiSlavePort, options: AxiMasterModelOptions = {}): AxiMaster {
  const { name, lanes } = busOf(port);
  checkOptionNames('axiMaster', options, ['stalls', 'dataDelay', 'maxBeats', 'limit']);
  const maxBeats = checkInteger('maxBeats', options.maxBeats ?? 256, { min: 1, max: 256 });
  const limit = checkInteger('limit', options.limit ?? DEFAULT_PATIENCE, { min: 1 });
  const dataDelay = checkInteger('dataDelay', options.dataDelay ?? 0, { min: 1 - limit, max: limit - 1 });
  const bus = initiator(port, drawsFor(port, options), { dataDelay, limit });
  const usual = { id: 0, len: 0, size: log2Ceil(lanes), burst: 'incr', lock: false, cache: 0, prot: 0 } as const;

  function requestOf(burst: AxiBurst, len: number): AxiRequest {
    checkOptionNames('A burst', burst, ['addr', ...Object.keys(usual)]);
    return { ...usual, len, ...burst, addr: checkAddress(burst.addr) };
  }

  async function writeBurst(burst: AxiBurst, beats: readonly AxiBeat[]): Promise<AxiResponse> {
    const request = requestOf(burst, checkInteger('The number of beats', beats.length, { min: 1, max: 256 }) - 1);
    const spans = faultOf(request, lanes) ? [] : spansOf(request, lanes);
    const filled = beats.map((beat, index) => ({
      strb: strobesOf(spans.at(index) ?? { address: 0n, lane: 0, count: lanes }),
      last: index === beats.length - 1,
      ...(typeof beat === 'object' ? beat : { data: beat }),
    }));
    return (await bus.write(request, filled)).resp;
  }

  /** The spans of each burst. */
  function cut(start: bigint, count: number): Span[][] {
    const bursts: Span[][] = [];
    for (let done = 0; done < count;) {
      const address = start + BigInt(done);
      const lane = Number(address % BigInt(lanes));
      const span = { address, lane, count: Math.min(lanes - lane, count - done) };
      const open = bursts.at(-1);
      if (open && open.length < maxBeats && address % PAGE !== 0n) open.push(span);
      else bursts.push([span]);
      done += span.count;
    }
    return bursts;
  }

  function expectOkay(access: string, address: bigint, response: AxiResponse): void {
    if (response === 'okay') return;
    throw new TestbenchError(`The ${access} at ${hexOf(address)} on '${name}' got ${response.toUpperCase()}.`);
  }

  async function write(address: Integer, given: Iterable<number>): Promise<void> {
    const bytes = checkBytes(given);
    let next = 0;
    const bursts = cut(checkAddress(address), bytes.length);
    const beatOf = (span: Span): AxiBeat => ({
      data: wordOf(bytes.slice(next, (next += span.count)), span.lane),
      strb: strobesOf(span),
    });
    // All bursts end before any is judged, so that a failed call leaves nothing under way.
    const responses = await Promise.all(
      bursts.map((spans) => writeBurst({ addr: spans[0].address }, spans.map(beatOf))),
    );
    bursts.forEach(([{ address: start }], index) => expectOkay('write', start, responses[index]));
  }

  async function read(address: Integer, count: number): Promise<number[]> {
    const bursts = cut(checkAddress(address), checkInteger('The number of bytes', count));
    const reading = bursts.map((spans) => bus.read(requestOf({ addr: spans[0].address }, spans.length - 1)));
    const beats = (await Promise.all(reading)).flat();
    return bursts.flat().flatMap((span, beat) => {
      expectOkay('read', span.address, beats[beat].resp);
      return range(span.count).map((offset) => byteOf(beats[beat].data, span.lane + offset));
    });
  }

  return {
    write,
    read,
    writeWord: async (address, word) => {
      checkInteger('A word', word, { max: 2 ** 32 - 1 });
      await write(
        address,
        range(4).map((lane) => byteOf(word, lane)),
      );
    },
    readWord: async (address) => Number(wordOf(await read(address, 4), 0)),
    writeBurst,
    readBurst: async (burst) => bus.read(requestOf(burst, 0)),
  };
}
