import { expect, test } from 'vitest';
import { HAS_WEBGPU } from '../support/backends.js';
import { capfit } from '../support/helpers.js';

async function diagnose(env, ...flags) {
  const { status, stdout } = await capfit(['doctor', '--json', ...flags], {
    env: { ...process.env, CAPFIT_FFMPEG: '', ...env },
  });
  expect(status).toBe(0);
  return JSON.parse(stdout);
}

test('doctor finds simd and tensor, and the bundled ffmpeg when the PATH has none', async () => {
  expect(await diagnose({ PATH: '', VK_ICD_FILENAMES: 'no-such-driver.json' })).toMatchObject({
    backend: 'simd',
    seconds: expect.any(Number),
    backends: {
      simd: { available: true },
      tensor: { available: true },
      webgpu: { available: false, detail: expect.stringMatching(/found no GPU.*driver/) },
    },
    ffmpeg: { available: true, detail: expect.stringContaining('@ffmpeg-installer/ffmpeg') },
    images: { available: true },
    warnings: [],
  });
});

test.skipIf(!HAS_WEBGPU)(
  'every job agrees on the three back ends, and a software adapter is named as one',
  async () => {
    const { backends, bench } = await diagnose({}, '--bench');
    expect(backends.webgpu).toMatchObject({ available: true, gpu: !/swiftshader/.test(process.env.VK_ICD_FILENAMES) });
    const limits = { fit: 1e-3, batch: 1e-3, decompose: 1e-3, background: 0.005, inpaint: 0.2 };
    expect(bench.slice(0, 15).map(({ job, backend }) => [job, backend])).toEqual(
      Object.keys(limits).flatMap((job) => ['simd', 'tensor', 'webgpu'].map((backend) => [job, backend])),
    );
    for (const { job, difference } of bench) expect(difference).toBeLessThanOrEqual(limits[job]);
  },
);

test('a wrong CAPFIT_FFMPEG is reported, and warned of', async () => {
  const { status, stdout, stderr } = await capfit(['doctor', '--json'], {
    env: { ...process.env, CAPFIT_FFMPEG: 'no-such-program' },
  });
  const detail = expect.stringMatching(/CAPFIT_FFMPEG is no-such-program.*unset it/);
  expect([status, JSON.parse(stdout)]).toMatchObject([0, { ffmpeg: { available: false, detail }, warnings: [detail] }]);
  expect(stderr).toContain('warning: video files cannot be read or written');
});
