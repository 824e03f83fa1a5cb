export * from './browser.js';
export { extractBackground } from './api/background.js';
export type { BackgroundResult } from './jobs/video/separate.js';
export type { BackgroundOptions } from './jobs/video/background-options.js';
export { learnDictionary, type DictionaryOptions, type DictionaryResult } from './api/dictionary.js';
export type { VideoInput } from './jobs/video/input.js';
export type { MotionEvent } from './video/events.js';
export type { SeparatedFrame } from './video/separate.js';
