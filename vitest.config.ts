import { defineConfig } from 'vitest/config';
import { SOURCE_ENTRY_POINTS } from './test/support/source-entry-points.ts';

export default defineConfig({
  resolve: { alias: SOURCE_ENTRY_POINTS },
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/deployed/**'],
    env: { AWS_EC2_METADATA_DISABLED: 'true', AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
