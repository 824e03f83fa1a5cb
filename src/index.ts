export { extractBackground, type BackgroundOptions, type BackgroundResult } from './api/background.js';
export { decompose, type DecomposeOptions, type DecomposeResult } from './api/decompose.js';
export type { MatrixInput } from './api/matrix-input.js';
export type { VideoInput } from './api/video-input.js';
export { InputError, UnavailableError } from './core/errors.js';
export type { Matrix } from './core/matrix.js';
export type { Progress } from './core/run.js';
export type { SeparatedFrame } from './video/separate.js';
