export { axiMaster } from './master.js';
export type { AxiBeat, AxiBurst, AxiMaster, AxiMasterModelOptions } from './master.js';
export { axiMemory } from './memory.js';
export type { AxiMemory, AxiMemoryOptions } from './memory.js';
export { axiMonitor } from './monitor.js';
export type { AxiMonitor, AxiMonitorOptions } from './monitor.js';
export type { AxiReadRecord, AxiWriteRecord } from './ledger.js';
export type {
  AxiMasterPort,
  AxiPort,
  AxiReadBeat,
  AxiRequest,
  AxiResponse,
  AxiSlavePort,
  AxiWriteBeat,
} from './port.js';
