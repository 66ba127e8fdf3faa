import { join } from 'node:path';

const SOURCES = {
  millrace: 'shared/index.ts',
  'millrace/cdk': 'infra/constructs/index.ts',
  'millrace/client': 'shared/client/index.ts',
  'millrace/testing': 'infra/testing/index.ts',
};

/** Vitest's aliases. The exports of package.json name compiled files, which may be older than the source. */
export const SOURCE_ENTRY_POINTS = Object.entries(SOURCES).map(([name, file]) => ({
  find: new RegExp(`^${name}$`),
  replacement: join(import.meta.dirname, '../..', file),
}));
