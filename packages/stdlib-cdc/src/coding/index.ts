export { fromGray, toGray } from './gray.js';
