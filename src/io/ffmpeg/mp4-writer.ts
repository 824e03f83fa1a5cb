import { valuesPerFrame, type Clip, type FrameFormat } from '../../video/clip.js';
import type { FrameWriter } from '../frame-writer.js';
import { IVF_FRAME_HEADER, ivfHeader, stampFrame } from './ivf.js';
import type { Ffmpeg } from './locate.js';
import { FfmpegProcess } from './process.js';

const SYSTEM_ERRORS: [RegExp, string][] = [
  [/No space left/, 'ENOSPC'],
  [/quota exceeded/, 'EDQUOT'],
  [/File too large|SIGXFSZ/, 'EFBIG'],
  [/Permission denied/, 'EACCES'],
];

export interface Mp4Format extends FrameFormat, Pick<Clip, 'framesPerSecond' | 'even' | 'pixelAspect'> {
  /** Two flat colours need none of the encoder's search. */
  flat?: boolean;
}

// MPEG-4 allows up to 65,535.
const TICKS_PER_SECOND = 60_000;
// Frames go to ffmpeg about so many bytes at a time, as each write wakes it.
const BATCH_BYTES = 1 << 19;

/** A tick, as a fraction of a second. Even frames are one tick each, so that the file states their rate. */
function timeBase({ framesPerSecond, even }: Mp4Format): [number, number] {
  return even ? [1001_000, Math.round(framesPerSecond * 1001_000)] : [1, TICKS_PER_SECOND];
}

/** Players want 4:2:0, which needs even sides. */
export const playable = (layout = 'yuv420p'): string[] => ['-pix_fmt', layout, '-movflags', '+faststart'];
export const EVEN_SIDES = 'pad=ceil(iw/2)*2:ceil(ih/2)*2';

/** `preset` is x264's, followed by its other arguments. */
export function videoCodec({ hasH264 }: Ffmpeg, preset: string[]): string[] {
  return hasH264 ? ['-c:v', 'libx264', '-preset', ...preset] : ['-c:v', 'mpeg4', '-q:v', '2'];
}

/** Waits for an encoder to end, and returns what went wrong, if anything did. Input that it left unread is a failure too. */
export async function encodingFailure(encoder: FfmpegProcess, signal?: AbortSignal, tookAll = true): Promise<unknown> {
  const ending = await encoder.ended;
  if (signal?.aborted) return signal.reason;
  // Some releases exit with 0 when the disk fills up as they write the index.
  const said = [...encoder.errorLines, ending].join('\n');
  const code = SYSTEM_ERRORS.find(([words]) => words.test(said))?.[1];
  if (tookAll && ending === 0 && !code) return undefined;
  const errorLine = encoder.errorLines.at(-1) ?? ending;
  return Object.assign(new Error(`ffmpeg could not encode the video (${errorLine}); try the png format`), {
    code,
  });
}

export class Mp4Writer implements FrameWriter {
  private readonly encoder: FfmpegProcess;
  /** One is filled while ffmpeg takes the other. */
  private readonly batches: Buffer[];
  private filled = 0;
  private tick = -1;
  private taken: Promise<boolean>;

  /** `path` is absolute. */
  constructor(
    ffmpeg: Ffmpeg,
    path: string,
    private readonly format: Mp4Format,
    private readonly signal?: AbortSignal,
  ) {
    const input = ['-filter_threads', '1', '-f', 'ivf', '-c:v', 'rawvideo', '-probesize', '32', '-i', 'pipe:0'];
    const codec = videoCodec(ffmpeg, format.flat ? ['ultrafast', '-qp', '18'] : ['veryfast', '-crf', '18']);
    // Reordered frames would shift the times of uneven ones, and in older releases an edit list would cut off the last.
    const uneven = ['-enc_time_base', `1:${TICKS_PER_SECOND}`, '-bf', '0', '-use_editlist', '0'];
    const timing = [...ffmpeg.everyFrame, ...(format.even ? [] : uneven)];
    const { width, height, pixelAspect = 1 } = format;
    const filters = [
      ...(width % 2 || height % 2 ? [EVEN_SIDES] : []),
      ...(pixelAspect === 1 ? [] : [`setsar=sar=${pixelAspect}:max=10000`]),
    ];
    // At full range a mask needs no conversion, which would take as long as encoding it. Players would guess the colour
    // matrix from the size.
    const colours = [...playable(format.flat && ffmpeg.hasH264 ? 'yuvj420p' : undefined), '-colorspace', 'smpte170m'];
    const picture = [...(filters.length ? ['-vf', filters.join(',')] : []), ...colours];
    // One thread, because x264's output depends on their number.
    const output = [...codec, '-threads', '1', ...timing, ...picture, `file:${path}`];
    this.encoder = new FfmpegProcess(ffmpeg, [...input, ...output], signal);
    this.encoder.child.stdout?.resume();
    this.taken = this.encoder.write(ivfHeader(format, timeBase(format)));
    const frameBytes = IVF_FRAME_HEADER + valuesPerFrame(format);
    this.batches = [0, 1].map(() => Buffer.allocUnsafeSlow(frameBytes * Math.ceil(BATCH_BYTES / frameBytes)));
  }

  async write(pixels: Uint8Array, seconds: number): Promise<void> {
    this.tick = Math.max(this.tick + 1, this.format.even ? 0 : Math.round(seconds * TICKS_PER_SECOND));
    this.filled = stampFrame(this.batches[0], this.filled, pixels, this.tick);
    if (this.filled === this.batches[0].length) await this.flush();
  }

  async finish(): Promise<void> {
    await this.flush();
    const taken = await this.taken;
    this.encoder.child.stdin.end();
    const failure = await encodingFailure(this.encoder, this.signal, taken);
    if (failure) throw failure;
  }

  stop(): Promise<void> {
    return this.encoder.stop();
  }

  private async flush(): Promise<void> {
    if (!(await this.taken)) throw await encodingFailure(this.encoder, this.signal, false);
    this.taken = this.encoder.write(this.batches[0].subarray(0, this.filled));
    this.batches.reverse();
    this.filled = 0;
  }
}
