// The kernel of the damage detector: a small convolutional network, run whole on one tile.

/** `same` is 3 × 3 over a border of zeros, `down` is 2 × 2 and halves the size, `up` is its transpose, and `point` is 1 × 1. */
export type Shape = 'same' | 'down' | 'up' | 'point';

export const KERNEL_SIDES: Record<Shape, number> = { same: 3, down: 2, up: 2, point: 1 };
export const ZOOMS: Record<Shape, number> = { same: 1, down: 0.5, up: 2, point: 1 };

export interface Convolution {
  shape: Shape;
  inputs: number;
  /** A multiple of 8, or of 4 in the last layer. */
  outputs: number;
  /** side × side × inputs × outputs */
  weights: Float32Array;
  biases: Float32Array;
  /** The index of an earlier layer, whose result is added to this one's. */
  adds?: number;
}

/** Each layer works on the result of the one before. All but the last end by raising negative values to 0. */
export type Network = readonly Convolution[];

/** height × width × channels. Both sides can be halved as often as the network does. */
export interface FeatureMap {
  data: Float32Array;
  width: number;
  height: number;
}

export interface NetworkKernels {
  /** The last layer's result, as height × width × outputs. */
  infer(network: Network, input: FeatureMap): Promise<Float32Array>;
}

/** The results that no layer after `index` needs. −1 is the input. */
export function spentAfter(network: Network, index: number): number[] {
  const { adds = index - 1 } = network[index];
  return [...new Set([index - 1, adds])].filter((result) => !network.slice(index + 1).some((l) => l.adds === result));
}
