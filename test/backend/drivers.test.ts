// Drivers that compute nothing, cannot load, or must not be touched, each in a process of its own.
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { deviceTroubleOf } from '../../src/backend/open.js';
import { runModule, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();
const ATTEMPT = `
  import { decompose, fitBatch } from 'capfit';
  const options = { backend: 'webgpu' };
  const rows = [[1, 2, 3], [2, 4, 6], [3, 6, 9]];
  for (const job of [decompose(rows, options), fitBatch([{ x: rows[0], y: rows[1] }], options)].map((job) => job.catch(String)))
    console.log(await job);`;

test('an adapter that computes nothing is refused', async () => {
  const { stdout } = await runModule(ATTEMPT, { DAWNNODE_BACKEND: 'null' });
  expect(stdout).toMatch(
    /^(UnavailableError: the GPU \(.*\) gave a wrong answer to a known problem.*simd back end\n){2}$/,
  );
});

test('where Dawn is installed but the system is too old for it, the remedy is not to install it', async () => {
  const failing = `process.dlopen = () => {
    throw Object.assign(new Error("libc.so.6: version GLIBC_2.34 not found"), { code: 'ERR_DLOPEN_FAILED' });
  };`;
  const { stdout } = await runModule(failing + ATTEMPT);
  expect(stdout).toMatch(/GLIBC_2.34 not found.*needs glibc 2.34 on Linux, or macOS 26/);
  expect(stdout).not.toContain('npm install');
});

test.skipIf(process.platform === 'win32')(
  'auto finds a CUDA card and its driver, but no GPU from a worker thread',
  async () => {
    const folder = scratch();
    mkdirSync(join(folder, '@tensorflow/tfjs-node-gpu'), { recursive: true });
    writeFileSync(join(folder, '@tensorflow/tfjs-node-gpu/index.js'), 'throw new Error("it was loaded")');
    writeFileSync(join(folder, '@tensorflow/tfjs-node-gpu/package.json'), '{ "version": "4.22.0" }');
    writeFileSync(join(folder, 'nvidia-smi'), '#!/bin/sh\necho "A card, 550.54"');
    chmodSync(join(folder, 'nvidia-smi'), 0o755);
    const search = `import('./dist/jobs/devices/candidates.js').then(({ findCandidates }) => findCandidates()).then((found) =>
    console.log(JSON.stringify(found.filter(({ backend }) => backend === 'tensor'))))`;
    const { stdout } = await runModule(
      `import { Worker } from 'node:worker_threads';
    await ${search};
    new Worker(${JSON.stringify(search)}, { eval: true, execArgv: [] });`,
      { NODE_PATH: folder, PATH: folder + delimiter + process.env.PATH, CUDA_VISIBLE_DEVICES: undefined },
    );
    expect(stdout).toBe('[{"backend":"tensor","device":"A card, 550.54, by @tensorflow/tfjs-node-gpu 4.22.0"}]\n[]\n');
  },
);

test("native TensorFlow's failures count as a device's, and other errors do not", () => {
  const failure = new Error('Invalid TF_Status: 8\nMessage: OOM when allocating tensor with shape[5000,4000]\nHint');
  expect(deviceTroubleOf(failure)).toBe('TensorFlow failed (OOM when allocating tensor with shape[5000,4000])');
  expect(deviceTroubleOf(new Error('stop'))).toBeUndefined();
});
