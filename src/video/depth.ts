// The model works on bytes. A camera with 10 or 12 bits stores them in 16, and a thermal one uses a narrow band of its range,
// so the upper byte would hold next to nothing. The levels that are in use are spread over a byte instead.
import { GOLDEN_SHARE } from '../core/statistics.js';
import { valuesPerFrame, type Clip, type Frame, type Levels, type Pixels } from './clip.js';

// The levels are taken from so many frames of a file or of a stream, and from about so many values of each.
const SAMPLES = 8;
const LIVE_SAMPLES = 25;
const VALUES_PER_SAMPLE = 1 << 18;
// So many values of every frame are checked against them.
const PROBES = 32;
// Leaves out dead and hot pixels.
const TAIL = 1e-4;
/** Values that span less than this share of their bit depth's range are a band. It gets a margin of its own width on each side. */
const NARROW = 1 / 6;

async function levelsOf(frames: AsyncIterable<Frame<Pixels>> | Frame<Pixels>[]): Promise<Levels> {
  const counts = new Float64Array(65536);
  let total = 0;
  for await (const { pixels } of frames) {
    // A step that three does not divide visits every channel.
    const step = 1 + 3 * Math.floor(pixels.length / (3 * VALUES_PER_SAMPLE));
    for (let at = 0; at < pixels.length; at += step, total++) counts[pixels[at]]++;
  }
  const [low, high] = [TAIL, 1 - TAIL].map((share) => {
    let seen = 0;
    return counts.findIndex((count) => (seen += count) >= share * total);
  });
  const white = Math.max(255, 2 ** Math.ceil(Math.log2(high + 1)) - 1);
  const margin = Math.max(high - low, 128);
  if (high - low >= NARROW * white || 3 * margin > white) return { black: 0, white };
  return { black: Math.max(0, low - margin), white: Math.min(65535, high + margin) };
}

/** Returns a function that writes 16-bit values as bytes. */
export function narrowing({ black, white }: Levels): (out: Uint8Array, values: Pixels) => Uint8Array {
  const table = new Uint8ClampedArray(65536).map((_, value) => (255 * (value - black)) / (white - black));
  return (out, values) => {
    for (let at = 0; at < values.length; at++) out[at] = table[values[at]];
    return out;
  };
}

/** A stream's levels come from its first frames, which wait meanwhile. They are written into `levels`. */
async function* withLiveLevels(clip: Clip<Pixels>, levels: Levels): AsyncGenerator<Frame<Pixels>> {
  let held: Frame<Pixels>[] | undefined = [];
  for await (const frame of clip.read(1)) {
    if (!held) yield frame;
    else if (held.push({ ...frame, pixels: frame.pixels.slice() }) === LIVE_SAMPLES) {
      Object.assign(levels, await levelsOf(held));
      yield* held.splice(0);
      held = undefined;
    }
  }
  if (!held) return;
  Object.assign(levels, await levelsOf(held));
  yield* held;
}

function isMostlyBeyond({ black, white }: Levels, pixels: Pixels): boolean {
  const places = Array.from({ length: PROBES }, (_, i) => Math.floor(((i * GOLDEN_SHARE) % 1) * pixels.length));
  return places.filter((at) => pixels[at] < black || pixels[at] > white).length > PROBES / 4;
}

/** A clip of 16-bit frames as one of bytes. A live one has its levels only once its first frame has been read. */
export async function inBytes(clip: Clip<Pixels>): Promise<Clip> {
  const { width, height, frameCount, isLive, warnings } = clip;
  const levels = isLive ? { black: 0, white: 65535 } : await levelsOf(clip.read(Math.max(1, frameCount / SAMPLES)));
  let warned = false;
  async function* read(stride: number, paired?: boolean): AsyncGenerator<Frame> {
    const bytes = new Uint8Array(valuesPerFrame(clip));
    let narrow: ReturnType<typeof narrowing> | undefined;
    for await (const frame of isLive ? withLiveLevels(clip, levels) : clip.read(stride, paired)) {
      if (!warned && stride <= 1 && (warned = isMostlyBeyond(levels, frame.pixels))) {
        warnings.push(
          `at ${frame.seconds.toFixed(1)} s much of the picture lies outside the levels ${levels.black} to ${levels.white}, ` +
            'which the frames that were sampled use; nothing is found in such places',
        );
      }
      yield { ...frame, pixels: (narrow ??= narrowing(levels))(bytes, frame.pixels) };
    }
  }
  const original = clip.original ?? { width, height, read: (stride: number) => clip.read(stride) };
  return { ...clip, original: { ...original, levels }, read };
}
