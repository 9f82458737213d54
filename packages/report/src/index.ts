export { toReport } from './report.js';
export type { ReportOptions } from './report.js';
