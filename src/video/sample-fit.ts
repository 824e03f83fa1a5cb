import type { DeviceMatrix } from '../backend/backend.js';

/** A model of the sampled frames' probe values, and the way to extend it to all their values. */
export interface SampleFit {
  /** rank × sampled frames */
  weights: DeviceMatrix;
  /** A gain per sampled frame for judging residuals; NaN for a frame that the model leaves out. */
  gains: Float32Array;
  /** Fits more values, given as values × sampled frames, and returns their basis: rank × values. */
  fitValues(data: DeviceMatrix): Promise<DeviceMatrix>;
}
