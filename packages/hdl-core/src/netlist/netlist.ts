import type { Diagnostic, SourceLocation } from '../diagnostics/diagnostic.js';
import type { Ratio } from '../support/units.js';
import type { Cell, Edge, NetId } from './cells.js';
import type { Claim } from './claims.js';

export type ResetStyle = 'sync' | 'sync-low' | 'async' | 'async-low' | 'none';

export const isAsyncReset = (style: ResetStyle): boolean => style === 'async' || style === 'async-low';
export const isActiveLow = (style: ResetStyle): boolean => style === 'sync-low' || style === 'async-low';

export interface Port {
  /** The name in Verilog: the path joined by `_`. */
  readonly name: string;
  readonly direction: 'input' | 'output' | 'inout';
  readonly role: 'data' | 'clock' | 'reset';
  /** An `input` cell, a `bus` cell, or whatever drives the output. */
  readonly net: NetId;
  /** An index into the module's domains. Asynchronous pins have none. */
  readonly domain?: number;
  /** Its domain, or its lack of one, was worked out from the logic. */
  readonly isUndeclared?: boolean;
  readonly signed?: boolean;
  readonly source: SourceLocation;
}

/** A clock domain of a module's interface. `clock` and `reset` index its ports, and are absent when it has no such pin. */
export interface PortDomain {
  readonly name: string;
  readonly clock?: number;
  readonly reset?: number;
  readonly resetStyle: ResetStyle;
  readonly edge: Edge;
  /** In femtoseconds, where the design states it. */
  readonly period?: Ratio;
}

export type ParameterValue = string | number | bigint;

/** Marks a module that is defined elsewhere. With a model, its cells describe it to the simulator only. */
export interface External {
  readonly parameters: Readonly<Record<string, ParameterValue>>;
  readonly hasModel: boolean;
}

/** Where an imported module came from, with absolute paths. */
export interface VerilogOrigin {
  readonly files: readonly string[];
  readonly top: string;
  readonly parameters: Readonly<Record<string, ParameterValue>>;
  readonly includes: readonly string[];
  readonly defines: Readonly<Record<string, string>>;
}

export interface NetlistModule {
  readonly name: string;
  readonly source: SourceLocation;
  readonly ports: readonly Port[];
  readonly domains: readonly PortDomain[];
  readonly cells: readonly Cell[];
  readonly claims: readonly Claim[];
  readonly external?: External;
  /** Synthesis must leave its boundary alone. */
  readonly isKept?: boolean;
  readonly origin?: VerilogOrigin;
}

/** An elaborated design: plain, frozen data. A module comes after those it instantiates, so the top is last. */
export interface Netlist {
  readonly modules: readonly NetlistModule[];
  readonly warnings: readonly Diagnostic[];
}

export const topOf = (netlist: Netlist): NetlistModule => netlist.modules[netlist.modules.length - 1];

export const withTop = (netlist: Netlist, top: NetlistModule): Netlist => ({
  ...netlist,
  modules: netlist.modules.with(-1, top),
});

export const widthOfPort = (module: Pick<NetlistModule, 'cells'>, port: Port): number => module.cells[port.net].width;
