export { InvalidPipeline } from '../bundling/invalid-pipeline.ts';
export { Millrace, type MillraceProps } from './millrace.ts';
export { PipelineStack, type PipelineStackProps } from './pipeline-stack.ts';
