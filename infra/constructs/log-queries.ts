import { CfnQueryDefinition } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import type { Worker } from './worker.ts';

const QUERIES = {
  Problems: [
    'fields @timestamp, stage, runId, coalesce(message, @message) as text, error.message',
    'filter level in ["WARN", "ERROR"] or @message like /Status: (timeout|error)|Task timed out/',
    'sort @timestamp desc',
  ],
  'One run': ['fields @timestamp, stage, level, message', 'filter runId = "PASTE THE RUN ID"', 'sort @timestamp asc'],
  'Time and memory': [
    'filter @type = "REPORT"',
    'stats count(*) as invocations, pct(@duration, 99) as p99Ms, max(@maxMemoryUsed / 1000000) as peakMb by @log',
  ],
};

/** Saves Logs Insights queries over all of a pipeline's functions, in a folder of its own. Gives the folder's name. */
export function addLogQueries(scope: Construct, deployment: string, workers: Worker[]): string {
  const folder = `Millrace/${deployment}`;
  const logGroupNames = workers.map((worker) => worker.function.logGroup.logGroupName);
  for (const [name, commands] of Object.entries(QUERIES)) {
    const queryString = commands.join('\n| ');
    new CfnQueryDefinition(scope, `Query ${name}`, { name: `${folder}/${name}`, queryString, logGroupNames });
  }
  return folder;
}
