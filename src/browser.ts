// The names that need no files. scripts/build-browser.js makes `capfit/browser` of them, and index.ts adds the rest for Node.
export { fitBatch, type BatchOptions, type BatchResult } from './api/batch.js';
export type { BatchInput } from './api/batch-input.js';
export { decompose, type DecomposeOptions, type DecomposeResult } from './api/decompose.js';
export { fit, type FitOptions, type FitResult } from './api/fit.js';
export type { ImageInput } from './api/image-input.js';
export { inpaint, type InpaintOptions, type InpaintResult } from './api/inpaint.js';
export type { MatrixInput } from './api/matrix-input.js';
export type { PredictInput } from './api/new-rows.js';
export type { VectorInput } from './api/observations.js';
export { predict, type PredictOptions, type PredictResult } from './api/predict.js';
export { psnr, type PsnrResult } from './api/psnr.js';
export { streamBackground, type LiveVideo, type StreamedFrame, type StreamOptions } from './api/stream.js';
export type { Matrix } from './core/matrix.js';
export type { Progress } from './core/run.js';
export type { Dictionary } from './inpaint/dictionary.js';
export type { Image } from './inpaint/image.js';
export type { DecompositionModel } from './lowrank/model.js';
export type { RegressionModel } from './regression/prediction/model.js';
