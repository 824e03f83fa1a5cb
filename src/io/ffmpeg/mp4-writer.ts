import { valuesPerFrame, type FrameFormat } from '../../video/clip.js';
import type { FrameWriter } from '../frame-writer.js';
import type { Ffmpeg } from './locate.js';
import { FfmpegProcess, pixelFormat } from './process.js';

const SYSTEM_ERRORS: [RegExp, string][] = [
  [/No space left/, 'ENOSPC'],
  [/quota exceeded/, 'EDQUOT'],
  [/File too large|SIGXFSZ/, 'EFBIG'],
  [/Permission denied/, 'EACCES'],
];

export class Mp4Writer implements FrameWriter {
  private readonly encoder: FfmpegProcess;
  private readonly copy: Uint8Array;
  private taken = Promise.resolve(true);

  /** `path` is absolute. */
  constructor(
    ffmpeg: Ffmpeg,
    path: string,
    format: FrameFormat,
    framesPerSecond: number,
    private readonly signal?: AbortSignal,
  ) {
    const size = `${format.width}x${format.height}`;
    const input = [
      '-f',
      'rawvideo',
      '-pix_fmt',
      pixelFormat(format.channels),
      '-s',
      size,
      '-r',
      String(framesPerSecond),
    ];
    // One thread, because x264's output depends on their number.
    const codec = ffmpeg.hasH264
      ? ['-c:v', 'libx264', '-preset', 'veryfast', '-crf', '18']
      : ['-c:v', 'mpeg4', '-q:v', '2'];
    // Players want 4:2:0, which needs even sides, and would guess the colour matrix from the size.
    const playable = ['-vf', 'pad=ceil(iw/2)*2:ceil(ih/2)*2', '-pix_fmt', 'yuv420p', '-colorspace', 'smpte170m'];
    const output = [...codec, '-threads', '1', ...playable, '-movflags', '+faststart', `file:${path}`];
    this.encoder = new FfmpegProcess(ffmpeg, [...input, '-i', 'pipe:0', ...output], signal);
    this.encoder.child.stdout.resume();
    this.copy = new Uint8Array(valuesPerFrame(format));
  }

  async write(pixels: Uint8Array): Promise<void> {
    if (!(await this.taken)) throw await this.failure();
    this.copy.set(pixels);
    this.taken = this.encoder.write(this.copy);
  }

  async finish(): Promise<void> {
    const taken = await this.taken;
    this.encoder.child.stdin.end();
    // Some releases exit with 0 when the disk fills up as they write the index.
    if (!taken || (await this.encoder.ended) !== 0 || this.systemError('')) throw await this.failure();
  }

  stop(): Promise<void> {
    return this.encoder.stop();
  }

  private systemError(ending: number | string): string | undefined {
    const said = [...this.encoder.complaints, ending].join('\n');
    return SYSTEM_ERRORS.find(([words]) => words.test(said))?.[1];
  }

  private async failure(): Promise<unknown> {
    const ending = await this.encoder.ended;
    if (this.signal?.aborted) return this.signal.reason;
    const error = new Error(
      `ffmpeg could not encode the video (${this.encoder.complaints.at(-1) ?? ending}); try the png format`,
    );
    return Object.assign(error, { code: this.systemError(ending) });
  }
}
