import { posix } from 'node:path';
import { knownOptions } from '../../graph/definition-error.ts';
import { FUNCTION_OPTIONS } from '../../graph/function-options.ts';
import type { BlobRef, FileRecord } from '../../records/blob-ref.ts';
import type { SourceStage } from '../primitives.ts';
import { sourceBase, type FilesOptions } from '../read/read.ts';

/** Makes a run's upload its one record. */
export function filesStage({ name = 'files', ...options }: FilesOptions): SourceStage {
  knownOptions(`Stage "${name}"`, options, ['name', 'prefix', ...FUNCTION_OPTIONS]);
  const base = sourceBase({ name, ...options });
  const { prefix } = base;
  const recordsOf = (key: string, blob: BlobRef): FileRecord[] => [
    { name: key.startsWith(prefix) ? key.slice(prefix.lastIndexOf('/') + 1) : posix.basename(key), blob },
  ];
  return { ...base, does: `takes files under ${JSON.stringify(prefix)}`, recordsOf };
}
