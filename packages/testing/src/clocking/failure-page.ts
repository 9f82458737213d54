import type { Module } from '@plesio/hdl-core';
import { writeFile } from '@plesio/hdl-core/internal';
import { toReport } from '@plesio/report';
import { afterFailure } from '@plesio/sim/internal';

/** Has each run that fails with this waveform write a report beside it. */
export function withFailurePage(design: Module, vcd: string): string {
  afterFailure.set(vcd, (message, time) => {
    try {
      const text = toReport(design, { vcd, failure: { message, time } });
      return `Report: ${writeFile(vcd.replace(/vcd$/, 'html'), text)}`;
    } catch (error) {
      // The design's failure matters more than this one.
      return `No report: ${error instanceof Error ? error.message : String(error)}`;
    }
  });
  return vcd;
}
