// Options that are valid, but on this video are probably not what was meant.
import { VIDEOS } from '../../io/video-outputs.js';
import type { RecordedClip } from '../../io/ffmpeg/video-file.js';
import type { BackgroundOptions } from './background-options.js';
import { ifFrames, ifPerCent } from './event-warnings.js';
import { tauScaleWarning } from './model-warnings.js';

// A live stream may never end, so a limit that hardly any object reaches gets its warning at once.
const HUGE_AREA = 0.5;
// In seconds. A shorter padding is plausible, even around the events of a video that is shorter still.
const LONG_PADDING = 20;

function formatHasNoEffect({ format, write }: BackgroundOptions): boolean {
  if (format === undefined || write === undefined || VIDEOS.some((name) => write.includes(name))) return false;
  const hasClips = write.includes('clips') || write.includes('report');
  // Naming the format that a file has anyway is no mistake.
  return format === 'png' ? hasClips || !write.includes('still') : !hasClips;
}

export function optionWarnings(options: BackgroundOptions, clip: RecordedClip): string[] {
  const { tau, cap, settle, minArea = 0, padding = 0, partial } = options;
  const seconds = clip.frameCount / clip.framesPerSecond;
  const warnings: string[] = [];
  const scaleWarning = cap !== 'frame' && tauScaleWarning(tau);
  if (scaleWarning) warnings.push(scaleWarning);
  if (typeof settle === 'number' && settle > seconds && settle < Infinity) {
    warnings.push(
      `--settle ${settle} is longer than the video's ${seconds.toFixed(1)} s, so no object becomes background; ` +
        `${ifFrames(settle, clip.framesPerSecond)}, and if that is meant, give never`,
    );
  }
  if (padding > Math.max(seconds, LONG_PADDING)) {
    warnings.push(
      `--padding ${padding} is longer than the video's ${seconds.toFixed(1)} s, so each clip is the whole video; ` +
        `give it in seconds (${ifFrames(padding, clip.framesPerSecond)})`,
    );
  }
  if (clip.isLive && minArea >= HUGE_AREA)
    warnings.push(
      `--min-area ${minArea} ignores whatever covers less than that share of the frame; ${ifPerCent(minArea)}`,
    );
  if (formatHasNoEffect(options)) {
    warnings.push(
      '--format has no effect, as it is for background, foreground, mask and overlay; add one of those to --write, or leave it out',
    );
  }
  if (partial === false && (clip.isLive || !clip.recording))
    warnings.push('--no-partial has no effect, as only a video file states its length; leave it out');
  return warnings;
}
