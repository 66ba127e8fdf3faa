import { Command, CommanderError } from 'commander';
import { awsProblem } from './aws-problem.ts';
import { EXIT } from './exit-codes.ts';
import { addPreview } from './preview.ts';
import { addRun } from './run.ts';
import { say } from './terminal.ts';

/** By name, so that printing an error loads none of the modules that throw them. */
const EXPECTED_ERRORS: Record<string, number> = {
  UsageError: EXIT.usage,
  InvalidPipeline: EXIT.usage,
  UnreadableFile: EXIT.failed,
  ClientError: EXIT.failed,
  UnknownFormat: EXIT.failed,
};

export async function main(argv: string[]): Promise<void> {
  const program = new Command('millrace')
    .description('Typed dataflows on SQS, Lambda and S3 that account for every row of every file')
    .exitOverride();
  for (const add of [addRun, addPreview]) add(program);

  try {
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = explain(error);
  }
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
