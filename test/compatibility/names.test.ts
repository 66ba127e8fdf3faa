import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App } from 'aws-cdk-lib/core';
import { PipelineStack } from 'millrace/cdk';
import { expect, it, onTestFinished } from 'vitest';

const RETAIL = join(import.meta.dirname, '../../examples/retail/pipeline.ts');

// A deploy that changes a pipeline's shape fails its open runs, and its ended runs can no longer be redriven.
const SHAPES = {
  'pipeline.ts': '5e485e759635',
  'pipelines/steps.ts': '2c851782aad2',
  'pipelines/gathers.ts': '0ba82c9a7aca',
  'pipelines/ordered.ts': 'be981b6ad0ef',
  'pipelines/approvals.ts': '5e7d6698233d',
  '../../examples/retail/pipeline.ts': '1bedb5c7f4bc',
};

// CloudFormation replaces a resource whose logical ID changes, and the new one is empty. Add freely, and take none away.
const LOGICAL_IDS = {
  'AWS::S3::Bucket': ['PipelineStorageInputDE928233', 'PipelineStorageWorkE5D93094', 'PipelineStorageOutputA51C24E1'],
  'AWS::DynamoDB::Table': ['PipelineStorageLedgerD5A3C1A6'],
  'AWS::SQS::Queue': [
    'PipelineFlowStagereadQueue7E1709B9',
    'PipelineFlowStagereadDeadLettersD6CE1A57',
    'PipelineFlowStagepriceQueue9B4E4FC0',
    'PipelineFlowStagepriceDeadLetters181A7296',
    'PipelineFlowStagereviewQueueE9BE7217',
    'PipelineFlowStagereviewDeadLetters20E038E6',
    'PipelineFlowStagetotalsQueue22EBA20C',
    'PipelineFlowStagetotalsDeadLetters506B8542',
    'PipelineFlowStagefinishQueue134A5A38',
    'PipelineFlowStagefinishDeadLettersC1FC345C',
    'PipelineFlowApprovalsRequests1EA6BC33',
    'PipelineFlowApprovalsReceipts52052083',
    'PipelineFlowApprovalsAnswersQueueF2992391',
    'PipelineFlowApprovalsAnswersDeadLettersB0A45C2E',
  ],
  'AWS::SNS::Topic': ['PipelineTopicsFinishedB3282ABB', 'PipelineTopicsAlarmsFC1EDF9D'],
  'AWS::StepFunctions::StateMachine': ['PipelineFlowStagereviewApprovalStateMachineAB0ADC74'],
};

it.each(Object.entries(SHAPES))('%s has the shape %s', async (file, shape) => {
  const { default: pipeline } = await import(join(import.meta.dirname, file));
  // A run of format 1 holds the first hash alone.
  expect([pipeline.shape.slice(0, 12), pipeline.fits({ shape })]).toEqual([shape, true]);
});

it("keeps the logical IDs of all that holds state in the retail example's stack", () => {
  const outdir = mkdtempSync(join(tmpdir(), 'millrace-names-'));
  onTestFinished(() => rmSync(outdir, { recursive: true, force: true }));
  const app = new App({ outdir, autoSynth: false, stackTraces: false, builtinCloudFormationValidation: false });
  const { stackName } = new PipelineStack(app, { entry: RETAIL });
  const { Resources } = app.synth().getStackByName(stackName).template;

  expect(stackName).toBe('millrace-retail');
  const pinned = Object.entries(LOGICAL_IDS).flatMap(([type, ids]) => ids.map((id) => [id, type]));
  expect(pinned.map(([id]) => [id, Resources[id]?.Type])).toEqual(pinned);
});
