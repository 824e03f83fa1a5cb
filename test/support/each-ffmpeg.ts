import bundled from '@ffmpeg-installer/ffmpeg';
import { afterAll, beforeAll, describe, vi } from 'vitest';

/** Runs the tests that `define` adds with each ffmpeg, as their releases are years apart. */
export function withEachFfmpeg(define) {
  describe.each([
    ['the ffmpeg that is found', ''],
    ['the bundled ffmpeg', bundled.path],
  ])('with %s', (_, path) => {
    beforeAll(() => void vi.stubEnv('CAPFIT_FFMPEG', path));
    afterAll(() => void vi.unstubAllEnvs());
    define();
  });
}
