// The network's mistakes change when rows and columns are swapped, and damage does not, so two views are averaged.
import type { Backend } from '../../backend/backend.js';
import type { FeatureMap } from '../../backend/network.js';
import { DETECTOR, type Detector } from '../../backend/restoration.js';

const { FIRST_KIND, MOST_LOG_ODDS } = DETECTOR;

export function oddsOf(logOdds: number): number {
  // Most pixels are plainly sound, and the exponential is costly.
  return logOdds > -MOST_LOG_ODDS / 2 ? Math.exp(Math.min(logOdds, MOST_LOG_ODDS)) : 0;
}

function transposed({ data, width, height }: FeatureMap): FeatureMap {
  const channels = data.length / (width * height);
  const turned = new Float32Array(data.length);
  for (let y = 0, from = 0; y < height; y++) {
    for (let x = 0; x < width; x++)
      for (let c = 0, to = (x * height + y) * channels; c < channels; c++) turned[to++] = data[from++];
  }
  return { data: turned, width: height, height: width };
}

/** The network's outputs for each pixel. Lettering must be upright, so the second view is ignored for it, and wherever the first sees some. */
export async function inferBothWays(
  backend: Backend,
  { network, kinds, upright }: Detector,
  features: FeatureMap,
): Promise<Float32Array> {
  const { width, height } = features;
  const outputs = await backend.infer(network, features);
  const turned = await backend.infer(network, transposed(features));
  const channels = FIRST_KIND + kinds.length;
  const isLettering = Uint8Array.from({ length: channels }, (_, c) => Number(upright[c - FIRST_KIND] ?? false));
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += channels) {
      let [lettering, rest] = [0, 1];
      for (let c = FIRST_KIND; c < channels; c++) if (isLettering[c]) lettering += oddsOf(outputs[at + c]);
      for (let c = FIRST_KIND; c < channels && lettering > 0; c++) if (!isLettering[c]) rest += oddsOf(outputs[at + c]);
      const share = rest / (rest + lettering) / 2;
      for (let c = 0, from = (x * height + y) * channels; c < channels; c++)
        if (!isLettering[c]) outputs[at + c] += share * (turned[from + c] - outputs[at + c]);
    }
  }
  return outputs;
}
