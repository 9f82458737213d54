// Trees of mutexes, for four-phase requests.
import { Async, Bool, Flipped, instance, Module, Output, UInt, Vec, Wire } from '@plesio/hdl-core';
import { arbitrate } from '../gals/cells.js';
import { GrantChannel } from '../gals/channels.js';
import { fromBits } from '../logic/bits.js';
import { andGate, type BusCells, IN, join, type Kit, orGate } from './kit.js';

const CELL_PORTS = {
  reset: IN,
  clients: Async(Vec(Flipped(GrantChannel), 2)),
  server: Async(GrantChannel),
  /** The client that holds the mutex, from before the server is asked. */
  winner: Async(Output(UInt(2))),
};

const knownCells = new WeakMap<BusCells, Module<typeof CELL_PORTS>>();

/** Passes on one of two handshakes, and the other only when that has returned to zero. */
export function arbiterCellOf(cells: BusCells): Module<typeof CELL_PORTS> {
  const known =
    knownCells.get(cells) ??
    Module('ArbiterCell', CELL_PORTS, ({ reset, clients, server, winner }) => {
      const kit = { cells, reset };
      const won = arbitrate('arbiter', cells, clients[0].request, clients[1].request);
      const turns = won.map((wins, side) =>
        andGate(`turn${side}`, kit, { wins, other: clients[1 - side].grant }, (own) => own.wins.and(own.other.not())),
      );
      winner.set(fromBits(won));
      server.request.set(orGate('ask', kit, turns));
      turns.forEach((turn, side) => clients[side].grant.set(join(`granted${side}`, kit, [turn, server.grant])));
    });
  knownCells.set(cells, known);
  return known;
}

const halvesOf = (requests: readonly Bool[]): (readonly Bool[])[] => {
  const half = Math.ceil(requests.length / 2);
  return [requests.slice(0, half), requests.slice(half)].filter((part) => part.length > 0);
};

/** Lets the requests take turns at one server, which answers with `grant`. */
export function shareServer(
  name: string,
  kit: Kit,
  requests: readonly Bool[],
  grant: Bool,
): { request: Bool; grants: Bool[] } {
  if (requests.length === 1) return { request: requests[0], grants: [grant] };
  const cell = instance(arbiterCellOf(kit.cells), { name });
  cell.reset.set(kit.reset);
  cell.server.grant.set(grant);
  const grants = halvesOf(requests).flatMap((half, side) => {
    const below = shareServer(`${name}${side}`, kit, half, cell.clients[side].grant);
    cell.clients[side].request.set(below.request);
    return below.grants;
  });
  return { request: cell.server.request, grants };
}

/**
 * Grants one request at a time, with a bare mutex at the root. That mutex changes sides before the last grant has
 * fallen at its leaf, so each grant also waits until `occupied` is low, which must cover the one before it.
 */
export function grantOne(name: string, kit: Kit, requests: readonly Bool[], occupied: Bool): Bool[] {
  const roots = halvesOf(requests).map((half, side) => {
    const grant = Wire(Bool).named(`${name}Grant${side}`);
    return { grant, ...shareServer(`${name}Cell${side}`, kit, half, grant) };
  });
  const asked = roots.map(({ request }) => request);
  const won = roots.length === 1 ? asked : arbitrate(`${name}Root`, kit.cells, asked[0], asked[1]);
  roots.forEach(({ grant }, side) => grant.set(join(`${name}Gate${side}`, kit, [won[side]], [occupied.not()])));
  return roots.flatMap(({ grants }) => grants);
}
