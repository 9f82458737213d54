import { checkInteger, range, refuseOption } from '@plesio/hdl-core';

/** A link between two registers, by their numbers. It points at the one that moves next: the receiver if a word is on offer, or else the sender. */
export type HandshakeArrow = readonly [from: number, to: number];

/**
 * The steps that each register of a connected two-phase network makes in the long run, in the time that a request or an
 * acknowledge takes. That is the least share of arrows that any closed walk follows forwards (Függer, "Analysis of
 * On-Chip Fault-Tolerant Distributed Algorithms"): 1/2 for a tree, and 0 with a directed cycle, which is a deadlock.
 */
export function handshakeThroughput(arrows: readonly HandshakeArrow[]): number {
  const given: unknown = arrows;
  if (!Array.isArray(given) || given.length === 0 || !given.every((each) => Array.isArray(each) && each.length === 2))
    refuseOption('handshakeThroughput takes a list of arrows, such as [[0, 1], [2, 1]].');
  const registers = [...new Set(arrows.flat().map((register) => checkInteger('A register', register)))];
  const places = new Map(registers.map((register, place) => [register, place]));
  const moves = arrows.flatMap((arrow) => {
    const [from, to] = arrow.map((register) => places.get(register) ?? 0);
    return [
      { from, to, cost: 1 },
      { from: to, to: from, cost: 0 },
    ];
  });

  // Karp's least mean cycle. `costs[length][place]` is that of the cheapest walk of this length from the first register.
  const { length: count } = registers;
  const costs = range(count + 1).map(() => new Float64Array(count).fill(Infinity));
  costs[0][0] = 0;
  for (const length of range(count))
    for (const { from, to, cost } of moves)
      costs[length + 1][to] = Math.min(costs[length + 1][to], costs[length][from] + cost);
  const apart = registers.find((_, place) => costs.every((row) => row[place] === Infinity));
  if (apart !== undefined) refuseOption(`No arrows connect register ${apart} with register ${registers[0]}.`);

  const meanAt = (place: number): number =>
    Math.max(...range(count).map((length) => (costs[count][place] - costs[length][place]) / (count - length)));
  const reached = range(count).filter((place) => costs[count][place] < Infinity);
  return Math.min(...reached.map(meanAt));
}
