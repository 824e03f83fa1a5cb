export { primitive } from './statements.js';
