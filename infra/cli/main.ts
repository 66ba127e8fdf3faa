import { Command, CommanderError } from 'commander';
import { addApprovals } from './approvals.ts';
import { awsProblem } from './aws-problem.ts';
import { addCancel } from './cancel.ts';
import { addCheck } from './check.ts';
import { addConsole } from './console.ts';
import { addCost } from './cost.ts';
import { addApprove, addReject } from './decide.ts';
import { addDev } from './dev.ts';
import { addDownload } from './download.ts';
import { EXIT } from './exit-codes.ts';
import { addGraph } from './graph.ts';
import { addInit } from './init.ts';
import { addPause, addResume } from './pause.ts';
import { addPreview } from './preview.ts';
import { addRedrive } from './redrive.ts';
import { addRun } from './run.ts';
import { addRuns } from './runs.ts';
import { addStatus } from './status.ts';
import { say } from './terminal.ts';
import { addTrace } from './trace.ts';
import { addTune } from './tune.ts';
import { addUpload } from './upload.ts';

/** By name, so that printing an error loads none of the modules that throw them. */
const EXPECTED_ERRORS: Record<string, number> = {
  UsageError: EXIT.usage,
  InvalidPipeline: EXIT.usage,
  UnreadableFile: EXIT.failed,
  ClientError: EXIT.failed,
  UnknownFormat: EXIT.failed,
};

const OPERATIONS = [
  addConsole,
  addUpload,
  addRuns,
  addStatus,
  addDownload,
  addTrace,
  addApprovals,
  addApprove,
  addReject,
  addRedrive,
  addCancel,
  addPause,
  addResume,
  addTune,
];

export async function main(argv: string[]): Promise<void> {
  for (const stream of [process.stdout, process.stderr])
    stream.off('error', unlessClosedEarly).on('error', unlessClosedEarly);
  const program = new Command('millrace')
    .description('Typed dataflows on SQS, Lambda and S3 that account for every row of every file')
    .exitOverride();
  program.commandsGroup('On this machine:');
  for (const add of [addInit, addRun, addPreview, addDev, addCheck, addGraph, addCost]) add(program);
  program.commandsGroup('On a deployed stack, or on a running "millrace dev":');
  for (const add of OPERATIONS) add(program);

  try {
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = explain(error);
  }
}

/** A reader such as `head` may have seen enough. */
function unlessClosedEarly(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error;
}

function explain(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.succeeded : EXIT.usage;
  const expected = error instanceof Error && Object.hasOwn(EXPECTED_ERRORS, error.name);
  const message = expected ? error.message : awsProblem(error);
  if (message === undefined) throw error;
  for (const line of message.split('\n')) say(line);
  return expected ? EXPECTED_ERRORS[error.name]! : EXIT.failed;
}
