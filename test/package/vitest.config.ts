import { defineConfig } from 'vitest/config';

// These tests install from the npm registry, and take minutes.
export default defineConfig({
  test: {
    include: ['test/package/*.package.ts'],
    globalSetup: 'test/package/pack.ts',
    testTimeout: 600_000,
    hookTimeout: 600_000,
    fileParallelism: false,
  },
});
