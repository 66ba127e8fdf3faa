export { blobOf, contentOf } from './memory/objects.ts';
export type { RehearsalOptions, RehearsalResult } from './options.ts';
export { runPipeline, runStage, runSubPipeline } from './run-in-process.ts';
export { startLocal, type Local, type LocalOptions, type LocalResult } from './start-local.ts';
