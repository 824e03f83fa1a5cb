// Every module that differs in a browser. The browser's build puts each NAME.browser.ts in the place of NAME.ts, and here the
// compiler checks that their types agree. The browser's version leaves out what only Node's code calls.
type Twins<Own, Twin extends Partial<Own>> = [Own, Twin];

export type PlatformModules = [
  Twins<typeof import('./assets.js'), typeof import('./assets.browser.js')>,
  Twins<typeof import('./gpu.js'), typeof import('./gpu.browser.js')>,
  Twins<typeof import('./memory.js'), typeof import('./memory.browser.js')>,
  Twins<typeof import('./parent.cjs'), typeof import('./parent.browser.js')>,
  Twins<typeof import('./runtime.js'), typeof import('./runtime.browser.js')>,
  Twins<typeof import('./tensorflow.js'), typeof import('./tensorflow.browser.js')>,
  Twins<typeof import('./threads.js'), typeof import('./threads.browser.js')>,
  Twins<typeof import('../backend/devices.js'), typeof import('../backend/devices.browser.js')>,
  Twins<typeof import('../jobs/node-only.js'), typeof import('../jobs/node-only.browser.js')>,
];
