import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/command.ts';
import { SOURCE_ENTRY_POINTS } from '../support/source-entry-points.ts';

// Each of these names is a promise. Add to them freely, and take none away.
const PINNED = {
  millrace: {
    values: `DefinitionError Rejection RetryAfter Unfit UnreadableFile field fileTable parameter pipeline resource row runContext subPipeline
      validate`,
    types: `ApproveOptions ApproveRunOptions AskOptions BatchContext BatchOptions BatchSinkOptions BlobRef Builder
      CsvOptions DeliveryContext Destination DestinationContext Duration ErrorDecision Field FileRecord
      FileTableOptions FilesOptions Findings Format FormatReader FormatWriter
      FunctionOptions GroupOptions KeyedReducer OutletOptions ParallelOptions Parameter Pipeline
      PipelineOptions Policy Provider ReadOptions ReceiveOptions RecordOf Report Resource RowSchema
      SinkOptions SourceOptions StageOptions StepContext StepOptions Steps Stream StreamBatchOptions
      SubPipeline TableOptions Tolerance TransformOptions UploadInfo WholeReducer`,
  },
  'millrace/cdk': {
    values: `InvalidPipeline Millrace PipelineStack`,
    types: `FeedOptions MillraceProps Network PipelineStackProps`,
  },
  'millrace/client': {
    values: `ClientError connect`,
    types: `ApprovalRequest AwsConfig Casualty Client ConnectOptions DecideOptions Decision Receipt Report RunStatus
      RunSummary StageControl Trace TraceEvent TuneOptions Tuned UploadOptions UploadSource Uploaded
      WaitOptions`,
  },
  'millrace/testing': {
    values: `blobOf contentOf runPipeline runStage runSubPipeline startLocal`,
    types: `Local LocalOptions LocalResult RehearsalOptions RehearsalResult`,
  },
};

/** Types leave no trace at run time, so the names are read from the source. */
function namesIn(file) {
  const statements = readFileSync(file, 'utf8').matchAll(
    /^export (?:type )?(?:\{(.*?)\}|\* from '(.*?)'|const (\w+))/gms,
  );
  return [...statements].flatMap(([, list, inner, constant]) => {
    if (inner) return namesIn(join(dirname(file), inner));
    return constant ?? list.match(/\w+(?=\s*(?:,|$))/g);
  });
}

it('has four entry points', () => {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const modules = Object.keys(exports).filter((path) => !path.endsWith('.json'));
  expect(modules.map((path) => join('millrace', path))).toEqual(Object.keys(PINNED));
});

it.each(Object.entries(PINNED))('%s exports the pinned names, and no others', async (entry, { values, types }) => {
  const file = SOURCE_ENTRY_POINTS.find(({ find }) => find.test(entry)).replacement;
  expect(new Set(Object.keys(await import(file)))).toEqual(new Set(values.match(/\w+/g)));
  expect(new Set(namesIn(file))).toEqual(new Set(`${values} ${types}`.match(/\w+/g)));
});
