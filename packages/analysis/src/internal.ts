// What the other packages need beyond the public analyses. Users cannot import this.
export { inferPortDomains, type PortDomains } from './port-domains.js';
