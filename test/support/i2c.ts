import type { Value } from 'plesio';
import type { I2cCommand, I2cResponse } from 'plesio/lib';
import { contextOf, type OutputPort } from 'plesio/sim';
import { send, type StreamInput } from 'plesio/testing';

type Command = Value<typeof I2cCommand>;
type Response = Value<typeof I2cResponse>;

interface MasterPorts {
  readonly command: StreamInput<Command>;
  readonly response: { readonly valid: OutputPort<boolean>; readonly data: OutputPort<Response> };
}

/** A quarter period is 4 cycles, the busy timeout 160 and the command timeout 80. */
export const QUICK = { clock: '16MHz', busFrequency: '1MHz', busyTimeout: '10us', commandTimeout: '5us' };
export const ADDRESS = 0x52;

export const plain = (kind: Command['kind']): Command => ({ kind, data: 0, ack: false });
export const write = (data: number): Command => ({ kind: 'send', data, ack: false });
export const read = (ack: boolean): Command => ({ kind: 'receive', data: 0, ack });
export const [START, STOP, RESTART] = [plain('start'), plain('stop'), plain('restart')];
export const [TO_WRITE, TO_READ] = [write(2 * ADDRESS), write(2 * ADDRESS + 1)];

function outcomeOf({ kind, data, ack, lost, illegal }: Response): string | number {
  if (lost || illegal) return `${kind} ${lost ? 'lost' : ''}${illegal ? 'illegal' : ''}`;
  if (kind === 'send') return ack ? 'ack' : 'nack';
  return kind === 'receive' ? data : kind;
}

/** Gives each command once the one before has been answered, and lists the answers in short. */
export async function run(port: MasterPorts, commands: readonly Command[], limit = 5000): Promise<(string | number)[]> {
  const { sim } = contextOf(port.command);
  const outcomes = [];
  for (const command of commands) {
    await send(port.command, [command], { limit });
    await sim.until(() => port.response.valid.get(), { domain: port.command, limit });
    outcomes.push(outcomeOf(port.response.data.get()));
  }
  return outcomes;
}
