// Launches `kernels/wgsl/network/convolve.wgsl`.
import type { Size } from '../../core/colours.js';
import { KERNEL_SIDES, spentAfter, ZOOMS, type Convolution, type FeatureMap, type Network } from '../network.js';
import type { Session, View } from './session.js';

export class NetworkRunner {
  private readonly tables = new Map<Convolution, Record<'weights' | 'biases', View>>();

  constructor(private readonly session: Session) {}

  /** Frees the input, and gives the last layer's result. */
  run(network: Network, input: View, { width, height }: Size): View {
    const { session } = this;
    // Shifted by one, as the input comes first.
    const maps = [input];
    network.forEach((layer, index) => {
      const { shape, inputs, outputs, adds } = layer;
      [width, height] = [width * ZOOMS[shape], height * ZOOMS[shape]];
      const [stride, spread] = [shape === 'down' ? 2 : 1, shape === 'up' ? 2 : 1];
      const side = KERNEL_SIDES[shape] / spread;
      const tables = this.tables.get(layer) ?? {
        weights: session.write(layer.weights),
        biases: session.write(layer.biases),
      };
      this.tables.set(layer, tables);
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
      session.free(...spentAfter(network, index).map((spent) => maps[spent + 1]));
    });
    return maps[network.length];
  }

  infer(network: Network, input: FeatureMap): Promise<Float32Array> {
    const out = this.run(network, this.session.write(input.data), input);
    return this.session.take(out, new Float32Array(input.width * input.height * network[network.length - 1].outputs));
  }
}
