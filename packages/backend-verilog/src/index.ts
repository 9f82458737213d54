export { toVerilog, writeVerilog } from './export.js';
export type { VerilogExport, VerilogFile, VerilogOptions } from './export.js';
