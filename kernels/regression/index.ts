// The regression kernels, which run on the calling thread. `program.ts` is the estimator, as `npm run build` translates
// it from src/regression. The other files are what it calls.
export * from './program';
export { descend } from './descend';
export { laneBytes } from './search/lanes';
