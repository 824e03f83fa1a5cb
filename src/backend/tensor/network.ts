// `NetworkKernels` in stock operations.
import type { Tensor, Tensor4D } from '@tensorflow/tfjs-core';
import { KERNEL_SIDES, spentAfter, type Convolution, type FeatureMap, type Network } from '../network.js';
import type { Tf } from '../../platform/tensorflow.js';

function convolve(tf: Tf, { shape, inputs, outputs, weights }: Convolution, input: Tensor4D): Tensor {
  const side = KERNEL_SIDES[shape];
  const filter = tf.tensor4d(weights, [side, side, inputs, outputs]);
  if (shape !== 'up') return tf.conv2d(input, filter, shape === 'down' ? 2 : 1, shape === 'same' ? 'same' : 'valid');
  // The transposed convolution of the WebAssembly back end is a slow loop, so each pixel's square comes from a product.
  const [, height, width] = input.shape;
  const table = tf.reshape<Tensor4D['rankType']>(tf.transpose(filter, [2, 0, 1, 3]), [1, 1, inputs, 4 * outputs]);
  const squares = tf.reshape(tf.conv2d(input, table, 1, 'valid'), [height, width, 2, 2 * outputs]);
  return tf.reshape(tf.transpose(squares, [0, 2, 1, 3]), [1, 2 * height, 2 * width, outputs]);
}

export async function infer(tf: Tf, network: Network, { data, width, height }: FeatureMap): Promise<Float32Array> {
  const result = tf.tidy(() => {
    // Shifted by one, as the input comes first.
    const maps = [tf.tensor4d(data, [1, height, width, network[0].inputs])];
    network.forEach((layer, index) => {
      maps.push(
        tf.tidy(() => {
          const own = tf.add<Tensor4D>(convolve(tf, layer, maps[index]), layer.biases);
          const sum = layer.adds === undefined ? own : tf.add<Tensor4D>(own, maps[layer.adds + 1]);
          return index < network.length - 1 ? tf.relu(sum) : sum;
        }),
      );
      for (const spent of spentAfter(network, index)) maps[spent + 1].dispose();
    });
    return maps[network.length];
  });
  try {
    return await result.data<'float32'>();
  } finally {
    result.dispose();
  }
}
