import { range } from 'plesio';
import type { ClockGraph } from 'plesio/lib';
import type { Sim } from 'plesio/sim';
import { type LocalSkewMonitor, type LocalSkewOptions, monitorLocalSkew } from 'plesio/testing';

export const PAPER = 'Bund, Függer and Medina, "PALS: Distributed Gradient Clocking on Chip"';

/** The published μ for large grids. With it, κ = 10 ps leaves room for a δ₀ of 3.21 ps. */
export const FOR_GRIDS = { speedUp: 1e-3, uncertainty: '3.2ps' } as const;

export type Point = readonly [x: number, y: number];

export const picoseconds = (femtoseconds: number): number => femtoseconds / 1000;
export const nanoseconds = (femtoseconds: number): number => femtoseconds / 1e6;
export const shown = (femtoseconds: number): string => picoseconds(femtoseconds).toFixed(1);

export const monitorClocks = (sim: Sim, { nodes, links }: ClockGraph, options?: LocalSkewOptions): LocalSkewMonitor =>
  monitorLocalSkew(
    sim,
    range(nodes).map((node) => `clocks[${node}]`),
    links,
    options,
  );

/** The pull-down nodes of a self-timed grid with so many columns lag by half a period. */
export const gridLags = (nodes: number, columns: number, halfPeriod: number): string[] =>
  range(nodes).map((node) => `${((Math.floor(node / columns) + (node % columns)) % 2) * halfPeriod}ps`);
