// `capfit background` on one video, on several, or on a stream.
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { requestOf, type BackgroundOptions } from '../jobs/video/background-options.js';
import type { CommonOptions } from '../jobs/options.js';
import { separateVideo, type BackgroundResult } from '../jobs/video/separate.js';
import type { VideoInput } from '../jobs/video/input.js';
import { InputError, messageOf, UnavailableError } from '../core/errors.js';
import { EVENT_COLUMNS, eventCells, EVENTS_FILE } from '../io/activity-log.js';
import { statInput } from '../io/file-errors.js';
import { writeJointFiles } from '../io/joint-files.js';
import { folderNameWarnings } from '../io/output-names.js';
import { staleWarnings } from '../io/stale-results.js';
import type { Cell } from '../io/table/write-table.js';
import { PAGE_FILE } from '../io/video-outputs.js';
import { counted, videoPage, type PageVideo } from '../report/video-page.js';
import { folderNames, videosOf } from './background-paths.js';
import { complaintOf, rounded, warn, type CommonFlags, type Outcome } from './common.js';

export type BackgroundFlags = CommonFlags & Omit<BackgroundOptions, keyof CommonOptions> & { out: string };

function optionsOf(flags: BackgroundFlags, common: CommonOptions): BackgroundOptions {
  const options = { ...flags, ...common };
  delete options.json;
  delete options.quiet;
  return options;
}

function jsonOf({ backend, seconds, frames, width, height, rank, tau, scale, warnings }: BackgroundResult): object {
  return { backend, seconds, frames, width, height, rank, tau, scale, warnings };
}

async function separateOne(
  video: VideoInput,
  options: BackgroundOptions,
  pathWarnings: string[] = [],
): Promise<Outcome> {
  const { result, flagged, watchedShare } = await separateVideo(video, options);
  result.warnings.unshift(...pathWarnings);
  const { backend, seconds, frames, width, height, rank, tau, scale, events, warnings } = result;
  // A region that is the wrong way round cannot be told from a small one, but this shows it.
  const watched =
    watchedShare < 1 ? ` in the ${Math.min(99.9, Number((100 * watchedShare).toPrecision(3)))}% that is watched` : '';
  return {
    json: jsonOf(result),
    text: [
      `${frames} frames of ${width} × ${height}, ${flagged} flagged, ${counted(events.length, 'event')}${watched}`,
      `rank ${rank}, scale ${rounded(scale)}, cap ${rounded(tau)}; ${seconds.toFixed(1)} s on ${backend}`,
      `wrote the results in ${options.out}`,
    ],
    warnings,
  };
}

/** What the videos of one run have given so far. */
class JointResults {
  readonly videos: object[] = [];
  readonly lines: string[] = [];
  readonly warnings: string[] = [];
  readonly failures: string[] = [];
  readonly events: Cell[][] = [];
  readonly pages: PageVideo[] = [];
  isUsersFault = true;

  async add(file: string, folder: string, options: BackgroundOptions): Promise<void> {
    const out = join(options.out as string, folder);
    const named = (message: string): string => (message.includes(file) ? message : `${file}: ${message}`);
    const onProgress: CommonOptions['onProgress'] = (progress) =>
      options.onProgress?.({ ...progress, stage: `${folder}: ${progress.stage}` });
    try {
      const { result, page } = await separateVideo(file, { ...options, out, onProgress });
      this.videos.push({ file, out, ...jsonOf(result), events: result.events.length });
      this.lines.push(`${file}: ${result.frames} frames, ${counted(result.events.length, 'event')}`);
      this.warnings.push(...result.warnings.map(named));
      for (const event of result.events) this.events.push([...eventCells(event), file]);
      const events = page?.events.map((event) => ({ ...event, clip: [folder, ...event.clip] }));
      if (page && events) this.pages.push({ ...page, name: file, events });
    } catch (error) {
      if (options.signal?.aborted) return;
      // What this machine lacks would fail every video alike.
      if (error instanceof UnavailableError) throw error;
      this.videos.push({ file, error: complaintOf(error) });
      this.failures.push(named(complaintOf(error)));
      this.isUsersFault &&= error instanceof InputError;
    }
  }

  async contentsOf(files: string[]): Promise<string[]> {
    const { csvPieces } = await import('../io/table/write-table.js');
    const { events, pages, failures } = this;
    const rows = { header: [...EVENT_COLUMNS, 'file'], rows: events.length, rowAt: (row: number) => events[row] };
    return files.map((name) =>
      name === PAGE_FILE
        ? videoPage(pages, failures)
        : [...csvPieces(rows, { delimiter: ',', decimalMark: '.' })].join(''),
    );
  }

  failure(total: number): Error | undefined {
    const done = this.videos.length - this.failures.length;
    if (this.videos.length < total)
      return new Error(`interrupted; the results of ${done} of ${total} videos were kept`);
    if (done === total) return undefined;
    const message = `${total - done} of ${total} videos failed:\n${this.failures.map((line) => `  ${line}`).join('\n')}`;
    return this.isUsersFault ? new InputError(message) : new Error(message);
  }
}

/** Each video's folder appears when it is done. The joint files list those that were, even after an interrupt. */
async function separateSeveral(videos: string[], options: BackgroundOptions, pathWarnings: string[]): Promise<Outcome> {
  const started = performance.now();
  requestOf(options);
  const out = options.out as string;
  const files = [EVENTS_FILE, ...(options.write?.includes('report') ? [PAGE_FILE] : [])];
  const folders = folderNames(videos, files);
  const joint = new JointResults();
  const inputs = [options.region, options.background].filter((input) => typeof input === 'string');
  for (const input of inputs) await statInput(input);
  const plan = { folder: out, files, inputs: [...videos, ...inputs] };
  joint.warnings.push(...pathWarnings, ...(await staleWarnings(plan, [PAGE_FILE], EVENTS_FILE)));
  await writeJointFiles(plan, async () => {
    for (const [k, video] of videos.entries())
      if (!options.signal?.aborted) await joint.add(video, folders[k], options);
    if (joint.lines.length === 0) throw joint.failure(videos.length);
    return joint.contentsOf(files);
  });
  const { lines, events, warnings } = joint;
  return {
    json: { seconds: (performance.now() - started) / 1000, events: events.length, videos: joint.videos, warnings },
    text: [...lines, `wrote ${counted(events.length, 'event')} of ${counted(lines.length, 'video')} in ${out}`],
    warnings,
    failure: joint.failure(videos.length),
  };
}

export async function separateFiles(paths: string[], flags: BackgroundFlags, common: CommonOptions): Promise<Outcome> {
  const [videos, options] = [await videosOf(paths), optionsOf(flags, common)];
  const warnings = [...videos.warnings, ...folderNameWarnings(flags.out)];
  return 'one' in videos
    ? separateOne(videos.one, options, warnings)
    : separateSeveral(videos.several, options, warnings);
}

/** Reads standard input until it ends, or until `end` says to take it as ended. */
export async function separateStream(
  end: AbortSignal,
  flags: BackgroundFlags,
  common: CommonOptions,
): Promise<Outcome> {
  const { stdin } = process;
  if (stdin.isTTY) throw new InputError('- reads a video from a pipe, and there is none; pipe one in, or name a file');
  const bytes = stdin.pipe(new PassThrough());
  stdin.on('error', (error) => bytes.destroy(new InputError(`cannot read the stream (${messageOf(error)})`)));
  end.addEventListener('abort', () => stdin.unpipe(bytes) && bytes.end());
  const onEvent: BackgroundOptions['onEvent'] = ({ start, end: stop }) =>
    flags.json || flags.quiet || console.log(`event from ${start.toFixed(1)} s to ${stop.toFixed(1)} s`);
  const printed = new Set<string>();
  const onWarning = (warning: string): void => {
    printed.add(warning);
    warn([warning]);
  };
  const options = { ...optionsOf(flags, common), onProgress: undefined, onEvent, onWarning };
  try {
    const outcome = await separateOne(bytes, options, folderNameWarnings(flags.out));
    return { ...outcome, warnings: outcome.warnings?.filter((warning) => !printed.has(warning)) };
  } finally {
    stdin.destroy();
  }
}
