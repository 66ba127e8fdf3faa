import type { StandardSchemaV1 } from '@standard-schema/spec';
import { CONVENTION_RULES, type ConventionOptions } from '../../formats/fields/convention-options.ts';
import type { ReadOptions } from '../../formats/read-options.ts';
import { knownOptions, wholeNumber } from '../../graph/definition-error.ts';
import { milliseconds, type Duration } from '../../graph/duration.ts';
import { FUNCTION_OPTIONS } from '../../graph/function-options.ts';
import type { SourceStage } from '../primitives.ts';
import { readStage, type FilesOptions } from '../read/read.ts';

const CONVENTIONS = [...Object.keys(CONVENTION_RULES), 'longDecimals'];

export interface ReceiveOptions extends FilesOptions, ConventionOptions, Pick<ReadOptions, 'longDecimals'> {
  /**
   * The most messages in one run, 1 to 10,000.
   * @default 1000
   */
  batchSize?: number;
  /**
   * How long messages are gathered for one run, `'0s'` to `'5m'`. With `'0s'` a run has at most ten.
   * @default '5s'
   */
  maxWait?: Duration;
}

/** The messages of one batch become a JSON Lines file, and are read like one. */
export function receiveStage(schema: StandardSchemaV1 | undefined, given: ReceiveOptions): SourceStage {
  const { name = 'receive', prefix = `${name}/`, batchSize, maxWait = '5s', ...options } = given;
  const where = `Stage "${name}"`;
  knownOptions(where, given, ['name', 'prefix', 'batchSize', 'maxWait', ...CONVENTIONS, ...FUNCTION_OPTIONS]);
  const waitSeconds = Math.ceil(milliseconds(`${where}: maxWait`, maxWait, '0s', '5m') / 1000);
  const [usual, most] = waitSeconds === 0 ? [10, 10] : [1000, 10_000];
  const what = `${where}: ${waitSeconds === 0 ? 'without a maxWait, ' : ''}batchSize`;
  return {
    ...readStage(schema, { ...options, name, prefix, format: 'jsonl', encoding: 'utf-8' }, true),
    does: 'receives from a queue',
    needs: { inbox: { batchSize: wholeNumber(what, batchSize ?? usual, 1, most), waitSeconds } },
  };
}
