import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Module, Netlist } from 'plesio';
import { toVerilog, writeVerilog } from 'plesio/verilog';
import { isTimed, netlistOf, writeFiles } from '@plesio/hdl-core/internal';

type Tool = 'iverilog' | 'verilator' | 'tclsh' | 'chromium' | 'vcd2fst';

const found = new Map<Tool, boolean>();

/** Whether tests that need a tool must be skipped. In CI a missing tool is a failure instead. */
export function lacks(tool: Tool): boolean {
  if (!found.has(tool)) {
    found.set(tool, spawnSync(tool, [tool === 'iverilog' ? '-V' : '--version'], { input: '' }).error === undefined);
    if (!found.get(tool) && !process.env.CI)
      console.warn(`Notice: ${tool} is not installed, so the tests that need it are skipped.`);
  }
  if (!found.get(tool) && process.env.CI) throw new Error(`${tool} is not installed, and CI must not skip tests.`);
  return !found.get(tool);
}

export const makeFolder = (): string => mkdtempSync(join(tmpdir(), 'plesio-'));

export function inFolder<T>(action: (folder: string) => T): T {
  const folder = makeFolder();
  try {
    return action(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Standard output and standard error together. Throws unless the command succeeds. */
export function runTool(command: string, args: readonly string[], cwd: string): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 900_000,
  });
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? ''}\n${stdout}${stderr}`);
  return stdout + stderr;
}

/** The lines that a Verilog testbench prints when Icarus runs it on a design's export. */
export function runIcarus(design: Module | Netlist, testbench: string, generation = '2005'): string[] {
  return inFolder((folder) => {
    const { files } = toVerilog(design, { timed: isTimed(netlistOf(design)) });
    const paths = writeFiles(folder, [{ name: 'testbench.v', text: testbench }, ...files]);
    runTool('iverilog', [`-g${generation}`, '-o', 'run.vvp', ...paths], folder);
    return runTool('vvp', ['-n', 'run.vvp'], folder)
      .split('\n')
      .filter((line) => line !== '');
  });
}

/** What `verilator --lint-only -Wall` says of a design's export, unused bits aside. */
export function lint(design: Module): string {
  return inFolder((folder) => {
    const exported = toVerilog(design);
    const args = ['--lint-only', '-Wall', '-Wno-UNUSEDSIGNAL', '-Wno-fatal', ...writeVerilog(exported, folder)];
    return runTool('verilator', args, folder);
  });
}
