import { existsSync } from 'node:fs';
import { join } from 'node:path';

const folder = join(import.meta.dirname, '../../../shared/data');

export const hasSharedData = existsSync(folder);
if (!hasSharedData) console.warn('Skipping the tests on real files: ../shared/data is absent.');

export const sharedData = (path) => join(folder, path);
