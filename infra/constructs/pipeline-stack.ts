import { Stack, type StackProps } from 'aws-cdk-lib/core';
import type { Construct } from 'constructs';
import { describePipeline } from '../bundling/describe-pipeline.ts';
import { Millrace, type MillraceProps } from './millrace.ts';

export interface PipelineStackProps extends StackProps, MillraceProps {}

/**
 * A stack that holds one pipeline and is named after it: `millrace-<pipeline>`.
 *
 * @example
 * new PipelineStack(new App(), { entry: 'pipeline.ts' });
 */
export class PipelineStack extends Stack {
  readonly millrace: Millrace;

  constructor(scope: Construct, props: PipelineStackProps) {
    const topology = props.topology ?? describePipeline(props.entry);
    super(scope, `millrace-${topology.name}`, { description: `The Millrace pipeline ${topology.name}`, ...props });
    this.millrace = new Millrace(this, 'Pipeline', { ...props, topology });
  }
}
