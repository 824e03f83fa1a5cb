import type { BackgroundOptions } from '../jobs/video/background-options.js';
import { separateVideo, type BackgroundResult } from '../jobs/video/separate.js';
import type { VideoInput } from '../jobs/video/input.js';

/**
 * Splits the video of a fixed camera into the empty scene and what moves in it, and lists the events: the spans in which
 * something is in view. Memory does not grow with the video's length. Files are written only if `options.out` names a folder.
 *
 * @param video - The path of a video file, a TIFF stack or a folder of frames; the paths of photographs; a readable stream of
 *   encoded video; or decoded frames.
 * @param options - Those of `capfit background`, in camelCase, and callbacks such as `onFrame`, which gets each mask.
 * @returns The events, the empty scene as `still`, the model's figures, and any `warnings`.
 * @throws `InputError` if the video or the options cannot be used, and `UnavailableError` if ffmpeg is needed and missing.
 *
 * @example
 * import { extractBackground } from 'capfit';
 *
 * const { events, warnings } = await extractBackground('street.mp4', { out: 'results', write: ['mask', 'still'] });
 * for (const { start, end } of events) console.log(`something moved from ${start} s to ${end} s`);
 * for (const warning of warnings) console.warn(warning);
 */
export async function extractBackground(video: VideoInput, options: BackgroundOptions = {}): Promise<BackgroundResult> {
  return (await separateVideo(video, options)).result;
}
