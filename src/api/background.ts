import type { BackgroundOptions } from '../jobs/video/background-options.js';
import { separateVideo, type BackgroundResult } from '../jobs/video/separate.js';
import type { VideoInput } from '../jobs/video/input.js';

/**
 * Splits fixed-camera video into background and foreground, and finds its events. Its memory does not grow with the clip's
 * length.
 */
export async function extractBackground(video: VideoInput, options: BackgroundOptions = {}): Promise<BackgroundResult> {
  return (await separateVideo(video, options)).result;
}
