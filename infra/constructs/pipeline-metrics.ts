import { MathExpression, Metric, type MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import {
  METRIC_NAMESPACE,
  STEP_METRIC_NAMESPACE,
  type PipelineMetric,
  type StageMetric,
} from '../../shared/ledger/metrics.ts';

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

  /** Their names are known only at run time, so CloudWatch searches for them. */
  ofSteps(statistic: string): MathExpression {
    const search = `{"${STEP_METRIC_NAMESPACE}",Deployment,Stage} Deployment="${this.deployment}"`;
    return new MathExpression({ expression: `SEARCH('${search}', '${statistic}', 60)`, label: '' });
  }

  ofStage(stage: string, metricName: StageMetric, options: MetricOptions): Metric {
    const dimensionsMap = { Deployment: this.deployment, Stage: stage };
    return new Metric({ ...options, namespace: METRIC_NAMESPACE, metricName, dimensionsMap });
  }
}
