// The files of a background job.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { videoPage, type PageEvent, type PageVideo } from '../report/video-page.js';
import { fullSizeOf } from '../video/clip.js';
import type { MotionEvent } from '../video/events.js';
import { ActivitySummary, shrunkTo, type Picture } from '../video/activity-summary.js';
import type { SeparatedFrame } from '../video/separate.js';
import type { Observation, TrackedFrame } from '../video/tracker.js';
import { ACTIVITY_FILE, ActivityLog, EVENTS_FILE, OBJECTS_FILE } from './activity-log.js';
import { clipName, writeEventClips } from './event-clips.js';
import type { Ffmpeg, FfmpegFinder } from './ffmpeg/locate.js';
import { Mp4Writer } from './ffmpeg/mp4-writer.js';
import type { RecordedClip } from './ffmpeg/video-file.js';
import { withFileErrors } from './file-errors.js';
import type { FrameWriter } from './frame-writer.js';
import { MaskPngWriter } from './mask-png.js';
import { CLIPS, writeOutputs } from './output-folder.js';
import { PngWriter, writePng } from './png.js';
import { loadSharp } from './sharp.js';
import { staleWarnings } from './stale-results.js';

export const VIDEOS = ['background', 'foreground', 'mask', 'overlay'] as const;
const CHANNELS: Record<string, 1 | 3 | undefined> = { mask: 1, overlay: 3 };
/** The outputs that need the frames at their own size, which are also the default ones. */
export const PICTURE_OUTPUTS = [...VIDEOS, 'still'] as const;
export const OUTPUTS = [...PICTURE_OUTPUTS, 'events', 'objects', 'clips', 'report'] as const;
export type OutputName = (typeof OUTPUTS)[number];

export interface VideoOutputPlan {
  folder: string;
  write: readonly OutputName[];
  format: 'mp4' | 'png';
  padding: number;
  /** What the page calls the video. */
  name: string;
  findFfmpeg: FfmpegFinder;
  inputs: string[];
  signal?: AbortSignal;
}

/** Takes each frame as it is read, each frame again once its objects are known, and each event as it ends. */
export interface ResultSink {
  frame(frame: SeparatedFrame, observations: Observation[]): Promise<void>;
  objects(frame: TrackedFrame): void;
  event(event: MotionEvent): Promise<void>;
}

/** What is known only at the end. The stills have the size of the original frames. */
export interface FinalResults {
  still: Uint8Array;
  still16?: Uint16Array;
  events: MotionEvent[];
  warnings: string[];
}

const STILL = 'background.png';
export const PAGE_FILE = 'index.html';
const OPTIONAL_NAMES = [...VIDEOS.flatMap((name) => [`${name}.mp4`, name]), STILL, OBJECTS_FILE, CLIPS, PAGE_FILE];
const SCENE_WIDTH = 720;

async function jpegOf({ pixels, width, height, channels }: Picture): Promise<string> {
  const sharp = await loadSharp();
  return (await sharp(pixels, { raw: { width, height, channels } }).jpeg().toBuffer()).toString('base64');
}

class VideoOutputs implements ResultSink {
  readonly writers = new Map<(typeof VIDEOS)[number], FrameWriter>();
  private readonly log: ActivityLog;
  private readonly summary?: ActivitySummary;
  private readonly pageEvents: PageEvent[] = [];
  private readonly recordingFile?: string;

  constructor(
    private readonly clip: RecordedClip,
    private readonly plan: VideoOutputPlan,
    private readonly staging: string,
    private readonly ffmpeg?: Ffmpeg,
  ) {
    this.log = new ActivityLog(staging, plan.write.includes('objects'));
    this.summary = plan.write.includes('report') ? new ActivitySummary(clip) : undefined;
    this.recordingFile = plan.write.includes(CLIPS) ? clip.recording?.keep(staging) : undefined;
  }

  openWriters(): void {
    const { clip, ffmpeg } = this;
    const { write, format, signal } = this.plan;
    for (const name of VIDEOS.filter((video) => write.includes(video))) {
      const shape = { ...clip, channels: CHANNELS[name] ?? clip.channels, flat: name === 'mask' };
      const path = join(this.staging, name);
      if (ffmpeg && format === 'mp4') this.writers.set(name, new Mp4Writer(ffmpeg, `${path}.mp4`, shape, signal));
      else this.writers.set(name, shape.flat ? new MaskPngWriter(path, shape) : new PngWriter(path, shape));
    }
  }

  frame(frame: SeparatedFrame, observations: Observation[]): Promise<void> {
    this.summary?.noteFrame(frame, observations);
    return this.writing(async () => {
      for (const [name, writer] of this.writers) await writer.write(frame[name], frame.seconds);
      await this.log.addFrame(frame);
      if (this.clip.isLive && frame.index === 0) await this.log.moveTo(this.plan.folder);
    });
  }

  objects(frame: TrackedFrame): void {
    this.log.addObjects(frame);
    this.summary?.noteObjects(frame);
  }

  async event(event: MotionEvent): Promise<void> {
    await this.writing(() => this.log.addEvent(event));
    if (!this.summary) return;
    const { picture, box } = this.summary.takeSnapshot();
    const clip = [CLIPS, clipName(this.pageEvents.length)];
    this.pageEvents.push({ start: event.start, end: event.end, thumbnail: await jpegOf(picture), box, clip });
  }

  /** Returns what its page shows, if it has one. */
  finish(results: FinalResults): Promise<PageVideo | undefined> {
    const { clip, staging, ffmpeg, summary } = this;
    const { write, padding, name, signal } = this.plan;
    const format = { ...fullSizeOf(clip), channels: clip.channels, pixelAspect: clip.pixelAspect };
    return this.writing(async () => {
      await Promise.all([...this.writers.values()].map((writer) => writer.finish()));
      await this.log.flush();
      if (write.includes('still')) await writePng(join(staging, STILL), results.still16 ?? results.still, format);
      if (ffmpeg && write.includes(CLIPS)) {
        const folder = join(staging, CLIPS);
        await writeEventClips(clip, results.events, { ffmpeg, folder, padding, file: this.recordingFile, signal });
      }
      if (!summary) return undefined;
      const { activity, secondsPerBin, duration } = summary;
      const scene = await jpegOf(shrunkTo(SCENE_WIDTH, results.still, format, clip.pixelAspect));
      const page = {
        name,
        duration,
        scene,
        activity,
        secondsPerBin,
        events: this.pageEvents,
        warnings: results.warnings,
      };
      await writeFile(join(staging, PAGE_FILE), videoPage([page]));
      return page;
    });
  }

  private writing<Result>(work: () => Promise<Result>): Promise<Result> {
    return withFileErrors('write', this.plan.folder, work);
  }
}

/**
 * Runs `job` with a sink for its results. The files appear only if all of it succeeds, but for the tables of a live stream,
 * which grow in place.
 */
export async function writeVideoOutputs<Result extends FinalResults>(
  clip: RecordedClip,
  given: VideoOutputPlan,
  job: (sink: ResultSink) => Promise<Result>,
): Promise<{ result: Result; page?: PageVideo }> {
  // The page's pictures open the clips.
  const plan = {
    ...given,
    write: given.write.includes('report') ? [...given.write, CLIPS as OutputName] : given.write,
  };
  const { folder, write, format, inputs, signal } = plan;
  const ifWanted = (name: OutputName, file: string): string[] => (write.includes(name) ? [file] : []);
  const videos = VIDEOS.filter((name) => write.includes(name));
  const mp4Files = format === 'mp4' ? videos.map((name) => `${name}.mp4`) : [];
  const ffmpeg = mp4Files.length > 0 || write.includes(CLIPS) ? await plan.findFfmpeg() : undefined;
  const tables = [ACTIVITY_FILE, EVENTS_FILE, ...ifWanted('objects', OBJECTS_FILE)];
  const others = [...ifWanted('still', STILL), ...mp4Files, ...ifWanted('report', PAGE_FILE)];
  const files = clip.isLive ? { files: others, growing: tables } : { files: [...tables, ...others] };
  const frameFolders = [...(format === 'png' ? videos : []), ...ifWanted(CLIPS, CLIPS)];

  const outputPlan = { folder, ...files, frameFolders, inputs };
  clip.warnings.push(...(await staleWarnings(outputPlan, OPTIONAL_NAMES, ACTIVITY_FILE)));

  return writeOutputs(outputPlan, async (staging) => {
    const outputs = new VideoOutputs(clip, plan, staging, ffmpeg);
    try {
      outputs.openWriters();
      const result = await job(outputs);
      const page = await outputs.finish(result);
      signal?.throwIfAborted();
      return { result, page };
    } finally {
      await Promise.all([...outputs.writers.values()].map((writer) => writer.stop()));
    }
  });
}
