import {
  Bool,
  Bundle,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type DataType,
  Enum,
  Flipped,
  Pins,
  refuseOption,
  Stream,
  UInt,
  type UIntType,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';

export interface Axi4Options {
  /** By default 32. */
  readonly addressWidth?: number;
  /** A power of two from 8 to 1024. By default 32. */
  readonly dataWidth?: number;
  /** By default 0, which leaves the ID pins out. */
  readonly idWidth?: number;
}

export const BUS_OPTIONS = ['addressWidth', 'dataWidth', 'idWidth'];
export const DATA_WIDTHS = [8, 16, 32, 64, 128, 256, 512, 1024];

export const Burst = Enum('fixed', 'incr', 'wrap', 'reserved');
export const Response = Enum('okay', 'exokay', 'slverr', 'decerr');

/** What the channels carry: `request` is for both address channels. */
export function payloadsOf(options: Axi4Options) {
  const addressWidth = checkInteger('addressWidth', options.addressWidth ?? 32, { min: 1, max: 64 });
  const dataWidth = checkChoice('dataWidth', options.dataWidth ?? 32, DATA_WIDTHS);
  const id = UInt(checkInteger('idWidth', options.idWidth ?? 0, { max: 32 }));
  const data = UInt(dataWidth);
  return {
    request: Bundle({
      id,
      addr: UInt(addressWidth),
      len: UInt(8),
      size: UInt(3),
      burst: Burst,
      lock: Bool,
      cache: UInt(4),
      prot: UInt(3),
    }),
    w: Bundle({ data, strb: UInt(dataWidth / 8), last: Bool }),
    b: Bundle({ id, resp: Response }),
    r: Bundle({ id, data, resp: Response, last: Bool }),
  };
}

/**
 * An AXI4 interface as its master has it; `Flipped` gives the slave's. Each of the five channels is a `Stream`, whose
 * `data` has the standard's fields. The pins have the standard's names, so a port called `m_axi` has `m_axi_awvalid`
 * and `m_axi_awaddr`. `Pins(Axi4(), { name: 'm_axi' })` gives those to a port of any name, in any domain.
 *
 * The optional QoS, region and user signals are left out.
 */
export function Axi4(options: Axi4Options = {}) {
  checkOptionNames('Axi4', options, BUS_OPTIONS);
  const { request, w, b, r } = payloadsOf(options);
  const channels = Bundle({
    aw: Stream(request),
    w: Stream(w),
    b: Flipped(Stream(b)),
    ar: Stream(request),
    r: Flipped(Stream(r)),
  });
  return Pins(channels, { parts: (path) => path[0] + path[path.length - 1] });
}

export type Axi4Type = ReturnType<typeof Axi4>;

export const masterPort = (options: Axi4Options) => Pins(Axi4(options), { name: 'm_axi' });
export const slavePort = (options: Axi4Options) => Flipped(Pins(Axi4(options), { name: 's_axi' }));

const STREAM_SIGNALS = ['data', 'keep', 'strb', 'last', 'id', 'dest', 'user'];

/**
 * A `Stream(type)` whose pins have the names of AXI4-Stream, so a port called `s_axis` has `s_axis_tvalid`. The type is
 * one scalar, which becomes `tdata`, or a bundle of scalars called `data`, `keep`, `strb`, `last`, `id`, `dest` or
 * `user`. It connects to any stream of that type. Without `keep`, every byte counts.
 */
export function AxiStream<T extends DataType = UIntType<8>>(type?: T) {
  return Pins(Stream(typeOr(type)), {
    parts: ([signal, ...fields]) => {
      const name = fields.length === 0 ? signal : fields.join('.');
      if (fields.length === 0 || STREAM_SIGNALS.includes(name)) return `t${name}`;
      const hint = `Its fields are scalars called ${STREAM_SIGNALS.join(', ')}. pack() makes one of a bundle.`;
      return refuseOption(`AXI4-Stream has no signal for the field '${name}'.`, hint);
    },
  });
}
