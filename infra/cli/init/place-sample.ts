import { readFileSync, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { sizeInWords } from '../../../shared/formats/limits.ts';
import { UsageError } from '../usage-error.ts';
import type { ProjectFolder } from './project-folder.ts';
import type { Starter } from './starter.ts';

/** A path inside the project that every shell takes as it is. */
const PLAIN_PATH = /^\w[\w.-]*(\/\w[\w.-]*)*$/;
const MOST_COPIED_BYTES = 256 * 2 ** 20;

/** Gives the sample's path in the project. A file that lies elsewhere, or whose name a script must quote, is copied. */
export function placeSample(project: ProjectFolder, sample: Starter['sample']): string {
  if ('text' in sample) return writeUnderFreeName(project, '.csv', sample.text);

  const path = relative(project.path, resolve(sample.path)).split(sep).join('/');
  if (PLAIN_PATH.test(path)) return path;
  if (statSync(sample.path).size > MOST_COPIED_BYTES) {
    const limit = sizeInWords(MOST_COPIED_BYTES);
    throw new UsageError(`A sample over ${limit} is not copied. Put it in the project under a plain name, or cut it.`);
  }
  const extension = /(\.[a-z\d]+)?(\.gz(ip)?)?$/i.exec(path)?.[0] ?? '';
  return writeUnderFreeName(project, extension, readFileSync(sample.path));
}

function writeUnderFreeName(project: ProjectFolder, extension: string, content: string | Buffer): string {
  let name = `sample${extension}`;
  for (let number = 2; !project.accepts(name, content); number += 1) name = `sample-${number}${extension}`;
  project.write(name, content);
  return name;
}
