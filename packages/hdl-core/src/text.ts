// For the thread that loads users' files, which would start later with the whole package.
export { decodeText } from './support/text.js';
