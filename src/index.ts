export * from './browser.js';
export { extractBackground, type BackgroundResult } from './api/background.js';
export type { BackgroundOptions } from './api/background-options.js';
export { learnDictionary, type DictionaryOptions, type DictionaryResult } from './api/dictionary.js';
export type { VideoInput } from './api/video-input.js';
export type { MotionEvent } from './video/events.js';
export type { SeparatedFrame } from './video/separate.js';
