import { separateVideo } from '../dist/jobs/video/separate.js';
import { VIDEO_SETTINGS } from '../dist/video/settings.js';
import { libraryOf } from './harness.js';

/** `extractBackground` of a checkout, or this one's with `changes` to groups of its settings. */
export async function videoModel({ checkout, changes = {} }) {
  if (checkout) return (await libraryOf(checkout)).extractBackground;
  const settings = structuredClone(VIDEO_SETTINGS);
  for (const [group, values] of Object.entries(changes)) {
    const unknown = Object.keys(values).find((name) => !(name in settings[group]));
    if (unknown) throw new Error(`the settings have no ${group}.${unknown}`);
    Object.assign(settings[group], values);
  }
  return async (video, options) => (await separateVideo(video, options, settings)).result;
}
