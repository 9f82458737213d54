import { join } from 'node:path';
import { formatDiagnostics } from '@plesio/hdl-core/internal';
import { type Proof, prove as proveDesign } from '@plesio/toolchain';
import { blameCall, pairsOf, resetOf, wholeNumberOf } from '../flags.js';
import type { LoadedDesign } from '../load/design.js';
import { counted, findingAsJson, type Output, Verdict } from '../output.js';

export interface ProveFlags {
  readonly depth?: string;
  readonly timeout?: string;
  readonly reset?: readonly string[];
  readonly freeResets?: boolean;
  readonly vcd?: string;
}

function describe(proof: Proof, name: string, vcd: string): string {
  const subject = `${counted(proof.assertions, 'assertion')} of ${name}`;
  switch (proof.result) {
    case 'proved':
      return `Proved: no run of any length breaks the ${subject}.`;
    case 'bounded': {
      const beyond =
        proof.failsWithin === undefined
          ? 'Nothing is known of longer ones; a longer --timeout may find a proof.'
          : `A longer one does: --depth ${proof.failsWithin} shows it.`;
      return `Bounded: no run of up to ${counted(proof.depth, 'step')} breaks the ${subject}. ${beyond}`;
    }
    case 'failed':
      return [
        formatDiagnostics([proof.failure]),
        '',
        `Failed: a run of ${counted(proof.depth, 'step')} breaks an assertion of ${name}, and the simulator has repeated it.`,
        ...(proof.choseState ? ['State without a power-up value was free to start as anything.'] : []),
        `Waveform: ${vcd}`,
      ].join('\n');
  }
}

export async function prove({ module }: LoadedDesign, flags: ProveFlags, output: Output): Promise<void> {
  const { freeResets, vcd = join('build', `${module.name}-counterexample.vcd`) } = flags;
  const options = {
    depth: flags.depth === undefined ? undefined : wholeNumberOf('--depth', flags.depth),
    // A bare number is in seconds.
    timeout: flags.timeout?.replace(/^\s*[\d.]+\s*$/, '$&s'),
    resets: pairsOf('--reset', flags.reset, 'rst=4').map(resetOf),
    freeResets,
    vcd,
  };
  output.progress(`Proving ${module.name} …`);
  const proof = await proveDesign(module, options).catch((error: unknown) => {
    throw blameCall(error);
  });
  const failure = proof.result === 'failed' && { failure: findingAsJson(proof.failure), vcd };
  output.result(describe(proof, module.name, vcd), { top: module.name, ...proof, ...failure });
  if (failure) throw new Verdict('An assertion can fail.');
}
