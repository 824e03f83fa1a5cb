// The model works on bytes. A camera with 10 or 12 bits stores them in 16, and a thermal one uses a narrow band of its range,
// so the upper byte would hold next to nothing. The levels that are in use are spread over a byte instead.
import type { Clip, Frame, Levels, Pixels } from './clip.js';

const SAMPLES = 8;
const VALUES_PER_SAMPLE = 1 << 18;
// Leaves out dead and hot pixels.
const TAIL = 1e-4;
/** Values that span less than this share of their whole bits are a band, and get their width again on each side. */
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

/** The levels of a stream, from its first frame, and all its frames. */
async function peek(clip: Clip<Pixels>): Promise<[Levels, AsyncIterable<Frame<Pixels>>]> {
  const source = clip.read(1)[Symbol.asyncIterator]();
  const first = await source.next();
  async function* frames(): AsyncGenerator<Frame<Pixels>> {
    try {
      for (let next = first; !next.done; next = await source.next()) yield next.value;
    } finally {
      await source.return?.();
    }
  }
  return [await levelsOf([first.value]), frames()];
}

/** A clip of 16-bit frames as one of bytes. */
export async function inBytes(clip: Clip<Pixels>): Promise<Clip> {
  const [levels, once] = clip.isLive
    ? await peek(clip)
    : [await levelsOf(clip.read(Math.max(1, clip.frameCount / SAMPLES)))];
  const narrow = narrowing(levels);
  async function* read(stride: number, paired?: boolean): AsyncGenerator<Frame> {
    let bytes: Uint8Array | undefined;
    for await (const frame of once ?? clip.read(stride, paired)) {
      yield { ...frame, pixels: narrow((bytes ??= new Uint8Array(frame.pixels.length)), frame.pixels) };
    }
  }
  const { width, height } = clip;
  const original = clip.original ?? { width, height, read: (stride: number) => clip.read(stride) };
  return { ...clip, original: { ...original, levels }, read };
}
