import { createReadStream } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { printable } from '../../shared/formats/printable.ts';
import type { SourceFile } from '../../shared/formats/reading.ts';
import { UsageError } from './usage-error.ts';

/** A file on this machine, as the readers take it. */
export async function localFile(path: string): Promise<SourceFile> {
  const stats = await access(path, constants.R_OK).then(
    () => stat(path),
    () => undefined,
  );
  if (!stats) throw new UsageError(`There is no readable file at ${printable(path)}.`);
  if (!stats.isFile()) throw new UsageError(`${printable(path)} is not a regular file.`);
  return {
    name: basename(path),
    size: stats.size,
    open: (start = 0, end = stats.size) => createReadStream(path, { start, end: end - 1, highWaterMark: 256 * 1024 }),
  };
}
