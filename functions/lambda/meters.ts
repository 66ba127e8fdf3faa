import { Metrics } from '@aws-lambda-powertools/metrics';
import type { Commit } from '../../shared/ledger/commit.ts';
import {
  METRIC_NAMESPACE,
  PIPELINE_METRICS,
  STAGE_METRICS,
  STEP_METRIC_NAMESPACE,
  type PipelineMetric,
  type StageMetric,
} from '../../shared/ledger/metrics.ts';
import type { Measured } from '../../shared/steps/step-metrics.ts';
import type { Meters } from '../engine/runtime.ts';

/** At 100 values Powertools publishes by itself, and forgets the dimensions. */
const VALUES_IN_A_LINE = 99;

const UNITS = { ...STAGE_METRICS, ...PIPELINE_METRICS };

/** Writes metrics to the log, in Embedded Metric Format. */
export class LoggedMeters implements Meters {
  readonly #metrics = new Metrics({ namespace: METRIC_NAMESPACE });
  readonly #stepMetrics = new Metrics({ namespace: STEP_METRIC_NAMESPACE });
  readonly #deployment: string;

  constructor(deployment: string) {
    this.#deployment = deployment;
    // Powertools adds a `service` dimension, and CloudWatch matches a metric only by all of its dimensions.
    this.#metrics.clearDefaultDimensions();
    this.#stepMetrics.clearDefaultDimensions();
  }

  ofCommit({ stage, counts, effort }: Commit): void {
    const times = effort && { ProcessingTime: effort.ms, QueueWait: effort.waitMs };
    this.#publish({ Records: counts.in, Rejected: counts.rejected, Failed: counts.failed, ...times }, stage);
  }

  ofSteps(stage: string, measured: Measured): void {
    for (const [name, { unit, values }] of measured) {
      for (let start = 0; start < values.length; start += VALUES_IN_A_LINE) {
        this.#stepMetrics.addDimension('Deployment', this.#deployment);
        this.#stepMetrics.addDimension('Stage', stage);
        for (const value of values.slice(start, start + VALUES_IN_A_LINE))
          this.#stepMetrics.addMetric(name, unit, value);
        this.#stepMetrics.publishStoredMetrics();
      }
    }
  }

  ofPipeline(values: Partial<Record<PipelineMetric, number>>): void {
    this.#publish(values);
  }

  #publish(values: Partial<Record<StageMetric | PipelineMetric, number>>, stage?: string): void {
    this.#metrics.addDimension('Deployment', this.#deployment);
    if (stage !== undefined) this.#metrics.addDimension('Stage', stage);
    for (const [name, value] of Object.entries(values)) {
      this.#metrics.addMetric(name, UNITS[name as keyof typeof UNITS], value);
    }
    this.#metrics.publishStoredMetrics();
  }
}
