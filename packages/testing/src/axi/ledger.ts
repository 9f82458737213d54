import { faultOf, hexOf, type Span, spansOf, strobesOf } from './bursts.js';
import type { AxiReadBeat, AxiRequest, AxiResponse, AxiWriteBeat, AxiWriteResponse } from './port.js';

export interface AxiBurstRecord<Beat> {
  readonly request: AxiRequest;
  /** When the address was taken, in femtoseconds. */
  readonly time: bigint;
  readonly beats: Beat[];
}

export type AxiReadRecord = AxiBurstRecord<AxiReadBeat>;

export interface AxiWriteRecord extends AxiBurstRecord<AxiWriteBeat> {
  response?: AxiResponse;
}

export interface BusLimits {
  readonly lanes: number;
  readonly maxBeats: number;
  readonly maxOpen: number;
}

const isWhole = ({ request, beats }: AxiBurstRecord<unknown>): boolean => beats.length > request.len;

const describe = ({ addr, len }: AxiRequest): string => `the burst at ${hexOf(addr)} with len ${len}`;

/** Matches the transfers of the five channels to their bursts, and checks the rules that hold between them. */
export class Ledger {
  readonly writes: AxiWriteRecord[] = [];
  readonly reads: AxiReadRecord[] = [];
  private openWrites: { readonly record: AxiWriteRecord; readonly spans: readonly Span[] }[] = [];
  private openReads: AxiReadRecord[] = [];
  /** Beats that have come before their address. */
  private early: AxiWriteBeat[] = [];

  constructor(
    private readonly limits: BusLimits,
    private readonly fail: (channel: string, rule: string) => never,
  ) {}

  /** What is still unfinished, in words. */
  get unfinished(): string | undefined {
    const [write, read] = [this.openWrites.at(0)?.record, this.openReads.at(0)];
    if (write) return `${describe(write.request)} awaits its ${isWhole(write) ? 'response' : 'write data'}`;
    if (read) return `${describe(read.request)} awaits its read data`;
    return this.early.length > 0 ? 'write data awaits its address' : undefined;
  }

  checkRequest(channel: 'aw' | 'ar', request: AxiRequest): void {
    const { lanes, maxBeats, maxOpen } = this.limits;
    const fault = faultOf(request, lanes);
    if (fault) this.fail(channel, `${fault} (${describe(request)})`);
    if (request.len >= maxBeats)
      this.fail(channel, `a burst may have at most ${maxBeats} beats (${describe(request)})`);
    const open = channel === 'aw' ? this.openWrites : this.openReads;
    if (open.length >= maxOpen) this.fail(channel, `at most ${maxOpen} bursts may be open`);
  }

  takeWriteRequest(request: AxiRequest, time: bigint): void {
    const record = { request, time, beats: [] };
    this.writes.push(record);
    this.openWrites.push({ record, spans: spansOf(request, this.limits.lanes) });
    for (const beat of this.early.splice(0)) this.takeWriteBeat(beat);
  }

  takeWriteBeat(beat: AxiWriteBeat): void {
    const open = this.openWrites.find(({ record }) => !isWhole(record));
    if (!open) return void this.early.push(beat);
    const { request, beats } = open.record;
    this.checkLast('w', beat.last, open.record);
    const allowed = strobesOf(open.spans[beats.length]);
    if ((BigInt(beat.strb) & ~allowed) !== 0n) {
      const subject = `beat ${beats.length + 1} of ${describe(request)}`;
      this.fail('w', `the strobes ${hexOf(beat.strb)} lie outside the lanes ${hexOf(allowed)} of ${subject}`);
    }
    beats.push(beat);
  }

  /** The burst that a response belongs to: of one ID, the oldest. */
  checkWriteResponse({ id, resp }: AxiWriteResponse): AxiWriteRecord {
    const record = this.openWrites.find((open) => open.record.request.id === id)?.record;
    if (!record) this.fail('b', `a response must follow its address, but no write with ID ${id} is open`);
    if (!isWhole(record)) this.fail('b', `a response must follow the last beat of ${describe(record.request)}`);
    this.checkExclusive('b', resp, record.request);
    return record;
  }

  takeWriteResponse(response: AxiWriteResponse): void {
    const record = this.checkWriteResponse(response);
    record.response = response.resp;
    this.openWrites = this.openWrites.filter((open) => open.record !== record);
  }

  takeReadRequest(request: AxiRequest, time: bigint): void {
    const record = { request, time, beats: [] };
    this.reads.push(record);
    this.openReads.push(record);
  }

  checkReadBeat({ id, resp, last }: AxiReadBeat): AxiReadRecord {
    const record = this.openReads.find(({ request }) => request.id === id);
    if (!record) this.fail('r', `data must follow its address, but no read with ID ${id} is open`);
    this.checkLast('r', last, record);
    this.checkExclusive('r', resp, record.request);
    return record;
  }

  takeReadBeat(beat: AxiReadBeat): void {
    const record = this.checkReadBeat(beat);
    record.beats.push(beat);
    if (beat.last) this.openReads = this.openReads.filter((open) => open !== record);
  }

  /** Forgets what is open, and keeps the records. */
  reset(): void {
    this.openWrites = [];
    this.openReads = [];
    this.early = [];
  }

  private checkLast(channel: string, last: boolean, { request, beats }: AxiBurstRecord<unknown>): void {
    if (last === (beats.length === request.len)) return;
    const subject = `beat ${beats.length + 1} of ${describe(request)}`;
    this.fail(channel, `last must mark the final beat alone, but it is ${last ? 'high' : 'low'} in ${subject}`);
  }

  private checkExclusive(channel: string, response: AxiResponse, request: AxiRequest): void {
    if (response === 'exokay' && !request.lock)
      this.fail(channel, `only an exclusive access may get EXOKAY (${describe(request)})`);
  }
}
