import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.js';

export default defineConfig({
  ...usual,
  test: {
    ...usual.test,
    include: ['test/backend/*conformance*.test.ts', 'test/backend/tensor/stacks.test.ts', 'test/native/*.native.ts'],
    // It names what to leave out, so that a renamed case still runs.
    testNamePattern: /^(?!simd|on simd|webgpu|.*plain CPU back end)/,
    globalSetup: [],
    setupFiles: 'test/native/setup.ts',
  },
});
