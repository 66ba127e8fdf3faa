import { Metric, type MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import { METRIC_NAMESPACE, type PipelineMetric, type StageMetric } from '../../shared/runs/metrics.ts';

/** The metrics that one deployment's functions emit. The types admit no name that the functions do not know. */
export class PipelineMetrics {
  private readonly deployment: string;

  constructor(deployment: string) {
    this.deployment = deployment;
  }

  ofPipeline(metricName: PipelineMetric, options: MetricOptions): Metric {
    const dimensionsMap = { Deployment: this.deployment };
    return new Metric({ ...options, namespace: METRIC_NAMESPACE, metricName, dimensionsMap });
  }

  ofStage(stage: string, metricName: StageMetric, options: MetricOptions): Metric {
    const dimensionsMap = { Deployment: this.deployment, Stage: stage };
    return new Metric({ ...options, namespace: METRIC_NAMESPACE, metricName, dimensionsMap });
  }
}
