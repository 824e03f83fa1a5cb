import { expect, test, vi } from 'vitest';
import { decompose, UnavailableError } from '../../src/index.js';

vi.mock('node:fs', async (original) => ({ ...(await original()), readFileSync: () => new Uint8Array(8) }));

const ROWS = [
  [1, 2],
  [2, 4],
];

test('when the kernels cannot load, only auto falls back', async () => {
  const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);

  await expect(decompose(ROWS, { backend: 'simd' })).rejects.toThrow(UnavailableError);
  expect(warning).not.toHaveBeenCalled();
  expect(await decompose(ROWS)).toMatchObject({ backend: 'tensor', rank: 1 });
  expect(warning).toHaveBeenCalledWith(expect.stringMatching(/cannot load its kernels.*tensor back end/));
});
