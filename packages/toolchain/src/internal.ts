// What the other packages need beyond the public functions. Users cannot import this.
export { originOf, type SourceOptions } from './import/import-verilog.js';
export { typesText } from './import/types-text.js';
export { runYosys } from './yosys.js';
