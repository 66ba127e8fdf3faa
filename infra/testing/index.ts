export { blobOf, contentOf } from './memory-services.ts';
export type { RehearsalOptions, RehearsalResult } from './rehearsal-types.ts';
export { runPipeline, runStage, runSubPipeline } from './run-in-process.ts';
export { startLocal, type Local, type LocalOptions, type LocalResult } from './start-local.ts';
