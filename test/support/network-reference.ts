// `NetworkKernels.infer` from its definition, in float64.

function convolve({ shape, inputs, outputs, weights, biases }, { data, width, height }) {
  const zoom = { down: 0.5, up: 2 }[shape] ?? 1;
  const out = {
    width: width * zoom,
    height: height * zoom,
    data: new Float64Array(width * height * zoom ** 2 * outputs),
  };
  // Each is the column and row of an input pixel, and the place in the kernel that weighs it.
  const tapsOf = (x, y) =>
    ({
      same: [...Array(9).keys()].map((tap) => [x + (tap % 3) - 1, y + Math.floor(tap / 3) - 1, tap]),
      down: [0, 1, 2, 3].map((tap) => [2 * x + (tap % 2), 2 * y + (tap >> 1), tap]),
      up: [[x >> 1, y >> 1, 2 * (y % 2) + (x % 2)]],
      point: [[x, y, 0]],
    })[shape].filter(([column, row]) => column >= 0 && column < width && row >= 0 && row < height);
  for (let pixel = 0; pixel < out.width * out.height; pixel++) {
    const taps = tapsOf(pixel % out.width, Math.floor(pixel / out.width));
    for (let output = 0; output < outputs; output++) {
      let sum = biases[output];
      for (const [column, row, tap] of taps)
        for (let i = 0; i < inputs; i++)
          sum += data[(row * width + column) * inputs + i] * weights[(tap * inputs + i) * outputs + output];
      out.data[pixel * outputs + output] = sum;
    }
  }
  return out;
}

export function inferReference(network, input) {
  const results = [];
  network.forEach((layer, index) => {
    const result = convolve(layer, results.at(-1) ?? input);
    const floor = index < network.length - 1 ? 0 : -Infinity;
    result.data = result.data.map((value, at) => Math.max(floor, value + (results[layer.adds]?.data[at] ?? 0)));
    results.push(result);
  });
  return results.at(-1).data;
}
