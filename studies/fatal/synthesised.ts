import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Module } from 'plesio';
import { importVerilog, synthesize } from 'plesio/toolchain';

/** The gates and flip-flops that Yosys makes of a design with one clock and no reset, behind the same ports. */
export async function synthesised<M extends Module>(design: M): Promise<{ design: M; cells: number }> {
  const { netlists, cells } = await synthesize(design, { target: 'generic', netlists: ['verilog'] });
  const folder = mkdtempSync(join(tmpdir(), 'plesio-netlist-'));
  try {
    const file = join(folder, 'netlist.v');
    writeFileSync(file, netlists.verilog ?? '');
    const imported = await importVerilog(file, { ports: design.ports, domain: { reset: 'none' } });
    return { design: imported as M, cells: Object.values(cells).reduce((sum, count) => sum + count, 0) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
