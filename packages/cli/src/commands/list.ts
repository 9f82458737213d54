import { elaborate } from '@plesio/hdl-core';
import { topOf, widthOfPort } from '@plesio/hdl-core/internal';
import { type Block, CATALOGUE } from '@plesio/stdlib-cdc/internal';
import { blockNamed } from '../load/design.js';
import { type Output, table } from '../output.js';

interface PortSummary {
  readonly name: string;
  readonly direction: string;
  readonly width: number;
  readonly domain: string;
}

function describe({ name, summary, options, generator }: Block): Omit<Block, 'generator'> & { ports: PortSummary[] } {
  const top = topOf(elaborate(generator()));
  const ports = top.ports.map((port) => ({
    name: port.name,
    direction: port.direction,
    width: widthOfPort(top, port),
    domain: port.domain === undefined ? 'async' : top.domains[port.domain].name,
  }));
  return { name, summary, options, ports };
}

export async function list(name: string | undefined, output: Output): Promise<void> {
  if (name === undefined) {
    output.result(
      table(
        CATALOGUE.map((block) => [block.name, block.summary]),
        '',
      ),
      // Elaborating them all takes seconds.
      output.isJson ? { blocks: CATALOGUE.map(describe) } : {},
    );
    return;
  }
  const block = describe(await blockNamed(name.replace(/^lib:/, '')));
  const lines = [
    `${block.name}: ${block.summary}`,
    '\nOptions, with their defaults:',
    table(block.options.map((option) => [option.name, option.default, option.description])),
    '\nPorts, with those defaults:',
    table(block.ports.map((port) => [port.name, port.direction, String(port.width), port.domain])),
  ];
  output.result(lines.join('\n'), { blocks: [block] });
}
