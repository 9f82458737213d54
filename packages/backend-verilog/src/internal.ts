// What the other packages need beyond the export. Users cannot import this.
export { escaped, indent, literal, parameterValue } from './syntax.js';
export { exportedNames } from './export.js';
