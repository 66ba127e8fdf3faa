import { existsSync, realpathSync, statSync } from 'node:fs';
import { InvalidPipeline } from './invalid-pipeline.ts';

/** The real, absolute path of a pipeline file, which is how esbuild names it. */
export function findPipelineFile(entry: string): string {
  if (!existsSync(entry)) throw new InvalidPipeline(`${entry}: no such file.`);
  if (!statSync(entry).isFile()) {
    throw new InvalidPipeline(`${entry} is a folder. Name the file that exports the pipeline.`);
  }
  return realpathSync(entry);
}
