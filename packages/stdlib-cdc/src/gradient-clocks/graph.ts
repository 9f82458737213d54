import { checkChoice, checkInteger, checkOptionNames, range, refuseOption } from '@plesio/hdl-core';

/** Which nodes are neighbours. By default a line of four. */
export interface ClockGraphOptions {
  readonly topology?: 'line' | 'ring' | 'grid';
  /** Without `rows` and `columns`, a grid of so many is square. */
  readonly nodes?: number;
  /** Of a grid, whose nodes are numbered row by row. */
  readonly rows?: number;
  readonly columns?: number;
  /** In place of a topology: any connected graph, as pairs of nodes. */
  readonly links?: readonly (readonly [number, number])[];
}

/** A connected graph without directions. */
export interface ClockGraph {
  readonly nodes: number;
  readonly links: readonly (readonly [number, number])[];
  /** For each node, in rising order. */
  readonly neighbours: readonly (readonly number[])[];
  /** The most hops between two nodes. */
  readonly diameter: number;
}

type Link = readonly [number, number];

export const GRAPH_OPTIONS = ['topology', 'nodes', 'rows', 'columns', 'links'] as const;
export const MOST_NODES = 4096;

function gridLinks({ nodes, rows, columns }: ClockGraphOptions): Link[] {
  for (const [name, side] of Object.entries({ rows, columns }))
    if (side !== undefined) checkInteger(name, side, { min: 1, max: MOST_NODES });
  const side = rows ?? columns ?? Math.round(Math.sqrt(nodes ?? 4));
  const other = nodes === undefined ? side : Math.ceil(nodes / side);
  const [height, width] = rows === undefined ? [other, side] : [rows, columns ?? other];
  if (nodes !== undefined && height * width !== nodes)
    refuseOption(`A grid of ${height} by ${width} does not have ${nodes} nodes.`, 'Give rows and columns.');
  checkInteger('rows × columns', height * width, { min: 2, max: MOST_NODES });
  return range(height * width).flatMap((node): Link[] => [
    ...((node + 1) % width === 0 ? [] : [[node, node + 1] as const]),
    ...(node + width < height * width ? [[node, node + width] as const] : []),
  ]);
}

function listedLinks(links: unknown, nodes = MOST_NODES): Link[] {
  if (!Array.isArray(links) || links.length === 0 || !links.every((link) => Array.isArray(link) && link.length === 2))
    refuseOption('links must be a list of at least one pair of nodes.', 'Write [[0, 1], [1, 2]].');
  const seen = new Set<number>();
  return (links as unknown[][]).map((link) => {
    const [a, b] = link.map((end) => checkInteger('A node in links', end, { max: nodes - 1 }));
    if (a === b) refuseOption(`links joins node ${a} to itself.`);
    const key = Math.min(a, b) * nodes + Math.max(a, b);
    if (seen.has(key)) refuseOption(`links joins the nodes ${a} and ${b} twice.`, 'One link serves both directions.');
    seen.add(key);
    return [a, b];
  });
}

function linksOf(options: ClockGraphOptions): Link[] {
  const { topology, nodes, rows, columns, links } = options;
  if (nodes !== undefined) checkInteger('nodes', nodes, { min: topology === 'ring' ? 3 : 2, max: MOST_NODES });
  if (topology !== undefined && links !== undefined) refuseOption('Give a topology or links, not both.');
  if (checkChoice('topology', topology ?? 'line', ['line', 'ring', 'grid']) === 'grid') return gridLinks(options);
  if ((rows ?? columns) !== undefined) refuseOption("rows and columns need the topology 'grid'.");
  if (links !== undefined) return listedLinks(links, nodes);
  const count = nodes ?? 4;
  return range(topology === 'ring' ? count : count - 1).map((node) => [node, (node + 1) % count]);
}

/** To each node, or -1 where there is no way. */
export function hopsFrom(start: number, neighbours: ClockGraph['neighbours']): Int32Array {
  const hops = new Int32Array(neighbours.length).fill(-1);
  hops[start] = 0;
  const reached = [start];
  for (const node of reached)
    for (const next of neighbours[node]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[node] + 1;
      reached.push(next);
    }
  return hops;
}

/** For options that hold more than the graph. */
export function graphOf(options: ClockGraphOptions): ClockGraph {
  const links = linksOf(options);
  const nodes = options.nodes ?? 1 + links.reduce((most, link) => Math.max(most, ...link), 0);
  const neighbours = range(nodes).map((): number[] => []);
  for (const [a, b] of links) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  for (const list of neighbours) list.sort((a, b) => a - b);
  const stray = hopsFrom(0, neighbours).indexOf(-1);
  if (stray >= 0) refuseOption(`The graph must be connected, but no links lead from node 0 to node ${stray}.`);
  const diameter = Math.max(...range(nodes).map((node) => hopsFrom(node, neighbours).reduce((a, b) => Math.max(a, b))));
  return { nodes, links, neighbours, diameter };
}

/** The `nodes`, `links`, `neighbours` and `diameter` of the graph that a clock network builds for these options. */
export function clockGraph(options: ClockGraphOptions = {}): ClockGraph {
  checkOptionNames('clockGraph', options, GRAPH_OPTIONS);
  return graphOf(options);
}
