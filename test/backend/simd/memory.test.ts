import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { lowRankMatrix, relativeError } from '../../../data-scripts/low-rank-matrix.js';
import { CHECKING_FLAG } from '../../../src/platform/memory.js';
import { Arena } from '../../../src/backend/simd/arena.js';
import { SimdBackend } from '../../../src/backend/simd/simd-backend.js';
import { decompose, InputError } from '../../../src/index.js';
import { writeNpy } from '../../../src/io/npy/write.js';
import { splitWorkload } from '../../../src/lowrank/split.js';
import { writeBatch } from '../../support/batch-files.js';
import { CLI, processesMentioning, ROOT, runModule, runProgram, scratchFolders } from '../../support/helpers.js';

const scratch = scratchFolders();

test('small calls share a memory without overlap, a large one has its own, and closing frees the blocks', () => {
  const [first, second, large] = [new Arena(1000), new Arena(1000), new Arena(2 ** 31)];
  expect([second.memory === first.memory, large.memory === first.memory]).toEqual([true, false]);
  const address = first.allocate(1000);
  expect(second.allocate(1000)).toBe(address + 1024);
  first.close();
  expect(second.allocate(1000)).toBe(address);
  for (const arena of [second, large]) arena.close();
});

test('two thin matrices do not share a memory, as their lines are padded', async () => {
  const thin = { data: new Float32Array(8e6), rows: 2, cols: 4e6 };
  const backends = [0, 1].map(() => new SimdBackend(1, splitWorkload(thin, {})));
  // Each is the first block of its heap.
  const [first, second] = backends.map((backend) => backend.zeros(1, 1).address);
  expect(first).toBe(second);
  await Promise.all(backends.map((backend) => backend.close()));
});

test('14,000 fits at once, more than a process can have memories, each get their own answer', async () => {
  const { stdout, stderr } = await runModule(`
    import { fit } from 'capfit';
    const x = [1, 2, 3, 4, 5, 6, 7, 8];
    const slopes = Array.from({ length: 14_000 }, (_, i) => i + 1);
    const fits = await Promise.all(slopes.map((slope) => fit(x, x.map((value) => slope * value + (value === 3 ? 1e6 : 0)))));
    console.log(fits.filter(({ coefficients }, i) => Math.abs(coefficients[1] - slopes[i]) < 1e-6).length);`);
  expect(stdout, stderr).toBe('14000\n');
});

test.each([
  [25_000_000, 3, { tau: Infinity, rank: 1 }, /give fewer rows/],
  [25_000_000, 3, { cap: 'row' }, /give fewer rows/],
  [3, 25_000_000, {}, /transpose it/],
])('%i × %i with %o is refused before anything is uploaded', async (rows, cols, options, remedy) => {
  const upload = vi.spyOn(SimdBackend.prototype, 'upload');
  const error = await decompose({ data: new Float32Array(rows * cols), rows, cols }, { ...options, threads: 1 }).catch(
    (reason) => reason,
  );
  expect([error instanceof InputError, error.message, upload.mock.calls]).toEqual([
    true,
    expect.stringMatching(remedy),
    [],
  ]);
  upload.mockRestore();
});

test('where a matrix would not fit whole, its columns are learnt from fewer rows', async () => {
  const { matrix, truth } = lowRankMatrix({ rows: 600, cols: 80, rank: 2, outliers: 0.05, noise: 0.01 });
  const room = vi.spyOn(Arena.prototype, 'mostBytes', 'get').mockReturnValue(1e6);
  const upload = vi.spyOn(SimdBackend.prototype, 'upload');
  const { lowRank } = await decompose(matrix);
  expect(upload.mock.calls[0][0].rows).toBeLessThan(600);
  expect(relativeError(lowRank.data, truth)).toBeLessThan(0.005);
  for (const spy of [room, upload]) spy.mockRestore();
});

describe.runIf(process.platform === 'linux' && process.allowedNodeEnvironmentFlags.has(CHECKING_FLAG))(
  'under ulimit -v 8000000',
  () => {
    const limited = (...args) => ['sh', ['-c', 'ulimit -v 8000000 && exec "$@"', 'sh', process.execPath, ...args]];

    test('a program is told the remedy, and that works', async () => {
      const text = `import { fit } from 'capfit'; console.log(await fit([1, 2, 3, 4], [2, 4, 6, 8]).then(({ backend }) => backend, String))`;
      const run = (...flags) => runProgram(...limited(...flags, '--input-type=module', '-e', text), { cwd: ROOT });
      expect(await run()).toMatchObject({
        stdout: expect.stringMatching(/^UnavailableError.*ulimit -v.*--disable-wasm-trap-handler/),
        stderr: '',
      });
      expect(await run(CHECKING_FLAG)).toMatchObject({ stdout: 'simd\n', stderr: '' });
    });

    test('a job that asks for 64 threads starts only those that fit', async () => {
      const text = `
        import { SimdBackend } from './dist/backend/simd/simd-backend.js';
        const backend = new SimdBackend(64, { values: 1e8, resultBytes: Array(63).fill(8) });
        console.log((await backend.resultBuffers()).length);
        await backend.close();`;
      const result = await runProgram(...limited(CHECKING_FLAG, '--input-type=module', '-e', text), { cwd: ROOT });
      expect(result).toEqual({ status: 0, stdout: '63\n', stderr: '' });
    });

    test('the commands work, on threads too, and keep their exit status', async () => {
      const cwd = scratch();
      const batch = ['batch', ...(await writeBatch(cwd, { problems: 6000, rows: 50, cols: 5, share: 0.1 })), '--quiet'];
      expect(await runProgram(...limited(CLI, ...batch, '--out', 'r.csv'), { cwd })).toEqual({
        status: 0,
        stdout: '',
        stderr: expect.not.stringContaining('thread'),
      });
      expect((await runProgram(...limited(CLI, 'fit', 'absent.csv'), { cwd })).status).toBe(2);
      const doctor = await runProgram(...limited(CLI, 'doctor', '--json'), {
        env: { ...process.env, VK_ICD_FILENAMES: 'none' },
      });
      expect(JSON.parse(doctor.stdout)).toMatchObject({ backend: 'simd', backends: { simd: { available: true } } });
    });

    test.each(['SIGINT', 'SIGKILL'])('after %s the job stops, and leaves nothing', async (signal) => {
      const cwd = scratch();
      const input = join(scratch(), 'slow.npy');
      await writeNpy(input, lowRankMatrix({ rows: 900, cols: 900, rank: 60, outliers: 0.2, noise: 0.1 }).matrix);
      const child = spawn(...limited(CLI, 'decompose', input, '--out', 'parts'), { cwd, stdio: 'ignore' });
      await vi.waitUntil(() => readdirSync(cwd).length > 0, { timeout: 60_000, interval: 10 });
      child.kill(signal);
      await once(child, 'exit');
      await vi.waitUntil(() => processesMentioning(input).length === 0, { timeout: 60_000 });
      expect(readdirSync(cwd)).toEqual([]);
    });
  },
);
