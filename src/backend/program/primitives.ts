export { primitive, type PrimitiveCall } from './statements.js';
