import { afterEach, expect, test, vi } from 'vitest';
import { openBackend } from '../../../src/backend/open.js';
import { findWebgpuDevice } from '../../../src/backend/webgpu/open.js';

afterEach(() => vi.unstubAllEnvs());

test.runIf(/swiftshader/.test(process.env.VK_ICD_FILENAMES ?? ''))(
  'a software adapter is warned of once, unless the user named its driver',
  async () => {
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    expect((await findWebgpuDevice()).warning).toBeUndefined();
    // The device is open by now, and stays so.
    vi.stubEnv('VK_ICD_FILENAMES', '');
    for (let call = 0; call < 2; call++) await (await openBackend('webgpu', 1, { values: 0 })).close();
    expect(warning).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/only a software adapter.*simd back end/));
  },
);
