import {
  Async,
  Bool,
  cElement,
  clockedBy,
  connect,
  type DataType,
  delay,
  delayRangeOf,
  exempt,
  Flipped,
  log2Ceil,
  Module,
  mutex,
  mux,
  pack,
  type Setter,
  type UInt,
  type UIntType,
  unpack,
  Vec,
  Wire,
  withDomain,
} from '@plesio/hdl-core';
import { constraint } from '../clockless/constraints.js';
import { clearedGate } from '../gals/cells.js';
import { checkTiming, matched } from '../gals/timing.js';
import { anyOf, reduceTree } from '../logic/tree.js';
import { exemptAccess } from './contracts.js';
import { countOf, type HandshakePartOptions, readPart } from './options.js';
import { accessOf, PassiveMemoryPort, RESET } from './ports.js';
import { type Cells, declareResetOver, MARGIN } from './timing.js';

export interface ArbitrationOptions {
  /** The matched delay before the memory's request. By default 480 ps, or more if a timing condition needs that. */
  readonly requestDelay?: string;
}

export interface MemoryArbiterOptions<T extends DataType> extends HandshakePartOptions<T>, ArbitrationOptions {
  /** By default 2. */
  readonly clients?: number;
}

/** In picoseconds. With the default gates it gives the published overhead of 0.88 ns. */
const USUAL_DELAY = 480;

/** One client, or several behind an arbiter. */
interface Claim {
  readonly request: Bool;
  readonly acknowledge: Bool & Setter<Bool>;
  readonly access: UInt;
}

function merge(cells: Cells, reset: Bool, claims: readonly [Claim, Claim], name: string): Claim {
  const acknowledge = Wire(Bool).named(`${name}Acknowledge`);
  const [first, second] = claims;
  const turns = mutex(first.request, second.request, {
    delay: cells.mutex.delay,
    tau: cells.tau,
    name: `${name}Mutex`,
  });
  const grants = claims.map((claim, side) => {
    // The mutex moves on when a request falls, and the memory is busy until the acknowledge does.
    const inputs = { turn: turns[side], busy: claims[1 - side].acknowledge };
    const grant = clearedGate(`${name}Grant${side}`, cells.gate, reset, inputs, (own) => own.turn.and(own.busy.not()));
    const element = { delay: cells.cElement.delay, reset, init: false, name: `${name}Answer${side}` };
    claim.acknowledge.set(cElement([grant, acknowledge], element));
    return grant;
  });
  return {
    request: clearedGate(`${name}Request`, cells.gate, reset, grants, anyOf),
    acknowledge,
    // Steered by the mutex itself, the access has a lead on its request.
    access: delay(mux(turns[1], second.access, first.access), cells.mux.delay, { name: `${name}Access` }),
  };
}

/** In picoseconds: what each condition asks of the matched delay. */
function demandsOf({ gate, cElement, mutex, mux, memorySetup }: Cells, clients: number) {
  const below = Math.max(0, log2Ceil(clients) - 1);
  const lagOfLevel = Math.max(0, mux.max - 2 * gate.min - mutex.min);
  const lead = clients === 1 ? 0 : 2 * gate.min - mux.max - below * lagOfLevel;
  return { setup: memorySetup.max - lead, hold: below * cElement.max - 2 * gate.min + MARGIN };
}

/**
 * Shares a passive memory, with a mutex for two `clients` and a balanced tree of them for more. A request that waits at a
 * mutex is the next to pass it, so none starves. A close tie costs time and never data. All clients see `readData`.
 *
 * With two clients that always wait, an access starts every cycle of the memory plus a C-element, two gates and `requestDelay`.
 */
export function MemoryArbiter<T extends DataType = UIntType<8>>(options: MemoryArbiterOptions<T> = {}) {
  const { shape, cells } = readPart('MemoryArbiter', options, ['clients', 'requestDelay']);
  const count = countOf('clients', options.clients, 2);
  const { setup, hold } = demandsOf(cells, count);
  const requestDelay =
    options.requestDelay === undefined
      ? Math.max(USUAL_DELAY, setup, hold, cells.gate.min)
      : delayRangeOf(options.requestDelay, 'requestDelay').min;
  checkTiming('MemoryArbiter', options, [
    constraint('matched delay', 'requestDelay includes one gate', [cells.gate.min, '≤', requestDelay]),
    constraint('memory set-up', 'requestDelay lets an access stand long enough', [setup, '≤', requestDelay]),
    constraint('read hold', 'requestDelay lets the last client take its word', [hold, '≤', requestDelay]),
  ]);
  const ports = {
    reset: RESET,
    clients: Async(Vec(Flipped(PassiveMemoryPort(shape)), count)),
    memory: Async(PassiveMemoryPort(shape)),
  };

  return Module('MemoryArbiter', ports, ({ reset, clients, memory }) => {
    declareResetOver(reset, cells, requestDelay);
    const claims = [...clients].map(({ request, acknowledge, access }): Claim => ({
      request,
      acknowledge,
      access: pack(access),
    }));
    let nodes = 0;
    const winner = reduceTree(claims, (first, second) => merge(cells, reset, [first, second], `node${nodes++}`));
    // The last gate of the delay keeps what is in the line from the memory in reset.
    const line = matched(winner.request, requestDelay - cells.gate.min, 'line');
    memory.request.set(clearedGate('driver', cells.gate, reset, { line }, (own) => own.line));
    // Without a mutex, the crossing check sees through that gate.
    if (count === 1)
      withDomain(clockedBy(reset, { edge: 'falling' }), () =>
        exempt('clock-glitch', {
          from: memory.request,
          reason: 'reset ends while no request is on its way',
          holds: line.not(),
        }),
      );
    winner.acknowledge.set(memory.acknowledge);

    memory.access.set(unpack(accessOf(shape), winner.access));
    for (const client of clients) connect(memory.readData, client.readData);
    exemptAccess(reset, memory, 'sent');
  });
}
