import { defineConfig } from 'vitest/config';
import { SOURCE_ENTRY_POINTS } from './test/support/source-entry-points.ts';

const LONG = 'test/**/*.long.test.ts';

export default defineConfig({
  resolve: { alias: SOURCE_ENTRY_POINTS },
  test: {
    env: { AWS_EC2_METADATA_DISABLED: 'true', AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' },
    testTimeout: 240_000,
    hookTimeout: 240_000,
    maxWorkers: 2,
    // CDK and the SDK take seconds to load, so a worker keeps them from file to file.
    isolate: false,
    setupFiles: ['test/support/fresh-modules.ts'],
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: [LONG] } },
      { extends: true, test: { name: 'long', include: [LONG] } },
    ],
  },
});
