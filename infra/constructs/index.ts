export { InvalidPipeline } from '../bundling/invalid-pipeline.ts';
export type { FeedOptions } from './upstream.ts';
export { Millrace, type MillraceProps } from './millrace.ts';
export type { Network } from './network.ts';
export { PipelineStack, type PipelineStackProps } from './pipeline-stack.ts';
