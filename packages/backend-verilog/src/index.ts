export { toVerilog, writeVerilog } from './export.js';
export type { VerilogExport, VerilogFile } from './export.js';
