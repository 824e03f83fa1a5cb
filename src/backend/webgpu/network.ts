// Stages the work of `kernels/wgsl/network`. Only the input and the last result cross to and from the device.
import { KERNEL_SIDES, spentAfter, ZOOMS, type FeatureMap, type Network } from '../network.js';
import type { Session } from './session.js';

export function infer(session: Session, network: Network, input: FeatureMap): Promise<Float32Array> {
  let { width, height } = input;
  // Shifted by one, as the input comes first.
  const maps = [session.write(input.data)];
  network.forEach(({ shape, inputs, outputs, weights, biases, adds }, index) => {
    [width, height] = [width * ZOOMS[shape], height * ZOOMS[shape]];
    const [stride, spread] = [shape === 'down' ? 2 : 1, shape === 'up' ? 2 : 1];
    const side = KERNEL_SIDES[shape] / spread;
    const tables = { weights: session.write(weights), biases: session.write(biases) };
    maps.push(session.allocate(width * height * outputs));
    const added = adds === undefined ? undefined : maps[adds + 1];
    session.launch(
      { files: ['network/convolve'], entry: 'convolve' },
      {
        buffers: { ...tables, input: maps[index], added, out: maps[index + 1] },
        params: {
          ...{ width, height, inputs: inputs / 4, outputs: outputs / 4, side, stride, spread },
          ...{ border: shape === 'same', adds: added !== undefined, rectifies: index < network.length - 1 },
        },
        threads: (width * height * outputs) / 4,
        operationsPerThread: 4 * side * side * inputs,
      },
    );
    session.free(...Object.values(tables), ...spentAfter(network, index).map((spent) => maps[spent + 1]));
  });
  return session.take(maps[network.length], new Float32Array(width * height * network[network.length - 1].outputs));
}
