// Encoded video that comes once, as through a pipe. Its first bytes are shown to ffmpeg twice: to learn what they are, and
// to decode them.
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { checkFrameSize, DEFAULT_FRAME_RATE } from '../../video/clip.js';
import { withFileErrors } from '../file-errors.js';
import { ffmpegClip, type ReadOptions } from './decoder.js';
import type { Ffmpeg } from './locate.js';
import { FfmpegProcess } from './process.js';
import { StreamList, type StreamInfo } from './stream-info.js';
import type { RecordedClip } from './video-file.js';

const NAME = 'the stream';
// The whitelist keeps a playlist off the network and the disk. A short analysis lets a live stream start soon.
const INPUT = ['-protocol_whitelist', 'pipe', '-analyzeduration', '1500000', '-i', 'pipe:0'];
const MOST_PROBED_BYTES = 64 << 20;
// A stream that states a higher rate is giving its clock's, not its frames'.
const FASTEST_RATE = 1000;

/** Chunks that can be read again from the start, as far as they were looked at. */
class Chunks {
  private readonly seen: Uint8Array[] = [];
  private pending?: Promise<IteratorResult<Uint8Array>>;

  /** Reading starts at once, as a Node stream that fails with no reader would end the process. */
  constructor(private readonly source: AsyncIterator<Uint8Array>) {
    this.pending = source.next();
    this.pending.catch(() => undefined);
  }

  /** The source may be waiting for its next chunk, and closes once that comes. */
  close(): void {
    Promise.resolve(this.source.return?.()).catch(() => undefined);
  }

  get isEmpty(): boolean {
    return this.seen.length === 0;
  }

  /** Sends chunks to ffmpeg until it has seen enough. */
  async show(probe: FfmpegProcess): Promise<void> {
    const ended = probe.ended.then(() => undefined);
    for (let bytes = 0; bytes < MOST_PROBED_BYTES;) {
      const next = await Promise.race([(this.pending ??= this.source.next()), ended]);
      if (!next || next.done) return;
      if (!(next.value instanceof Uint8Array)) throw new InputError(`${NAME} must give bytes; set no encoding on it`);
      this.pending = undefined;
      this.seen.push(new Uint8Array(next.value));
      bytes += next.value.length;
      if (!(await probe.write(next.value))) return;
    }
  }

  async *all(): AsyncGenerator<Uint8Array> {
    yield* this.seen.splice(0);
    for (let next = await (this.pending ?? this.source.next()); !next.done; next = await this.source.next())
      yield next.value;
  }
}

async function probeStream(ffmpeg: Ffmpeg, chunks: Chunks, signal?: AbortSignal): Promise<StreamInfo> {
  const list = new StreamList();
  const probe = new FfmpegProcess(ffmpeg, INPUT, signal, (line) => list.note(line));
  try {
    probe.child.stdout?.resume();
    await chunks.show(probe);
    probe.child.stdin.end();
    await probe.ended;
  } finally {
    await probe.stop();
  }
  signal?.throwIfAborted();
  const info = list.chosen();
  if (chunks.isEmpty) throw new InputError(`${NAME} is empty; check the command that feeds it`);
  if (!info || probe.errorLines.some((line) => /partial file|moov atom/.test(line))) {
    throw new InputError(
      `${NAME} is not video that ffmpeg can read in one pass, as most MP4 files are not; ` +
        'give the path of a file, or pipe from "ffmpeg -i INPUT -c copy -f matroska -"',
    );
  }
  checkFrameSize(info, NAME);
  return info;
}

export async function openVideoStream(source: AsyncIterable<Uint8Array>, options: ReadOptions): Promise<RecordedClip> {
  const chunks = new Chunks(source[Symbol.asyncIterator]());
  const { ffmpeg, info } = await options
    .findFfmpeg()
    .then(async (found) => ({ ffmpeg: found, info: await probeStream(found, chunks, options.signal) }))
    .catch((error) => {
      chunks.close();
      throw error;
    });
  let copy: string | undefined;
  const recording = { info, keep: (folder: string) => (copy = join(folder, 'stream')) };
  const send = async (decoder: FfmpegProcess): Promise<void> => {
    for await (const chunk of chunks.all()) {
      if (copy) await withFileErrors('write', copy, () => appendFile(copy as string, chunk));
      if (!(await decoder.write(chunk))) return;
    }
  };
  const framesPerSecond = info.statedRate < FASTEST_RATE ? info.statedRate : DEFAULT_FRAME_RATE;
  const timing = { frameCount: Infinity, framesPerSecond, even: false, isLive: true };
  const clip = await ffmpegClip({ ffmpeg, name: NAME, info, input: INPUT, send }, timing, options);
  return Object.assign(clip, { recording, close: () => chunks.close() });
}
