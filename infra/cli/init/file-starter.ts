import type { ReadOptions } from '../../../shared/formats/read-options.ts';
import { UnreadableFile } from '../../../shared/formats/reading.ts';
import { printable } from '../../../shared/formats/printable.ts';
import { localFile } from '../local-file.ts';
import { inferSchema, type InferredColumn, type InferredSchema } from './infer-schema.ts';
import { keyLiteral, literal } from './literal.ts';
import type { Starter } from './starter.ts';

const REMARKS: Partial<Record<InferredColumn['type'], string>> = {
  decimal: ' // A float. If it is an amount, field.money() is exact.',
  exactDecimal: ' // Held as text, since a float would lose digits.',
  money: ' // Held in whole cents: 12.50 is 1250.',
};

/** A pipeline whose schema fits the user's own file. */
export async function fileStarter(name: string, path: string, options: ReadOptions): Promise<Starter> {
  const file = await localFile(path);
  const schema = await inferSchema(file, options).catch((error: unknown) => {
    if (!(error instanceof UnreadableFile)) throw error;
    const hint = /\bSet the \w+ option/i.test(error.message) ? '\nGive it to init as --read <option>=<value>.' : '';
    throw new UnreadableFile(`${printable(file.name)}: ${error.message}${hint}`);
  });
  const needsZod = schema.columns.some(({ type }) => type === 'nested');
  return {
    pipeline: pipelineSource(name, schema, needsZod),
    sample: { path },
    test: (sample) => testSource(sample, schema),
    imports: needsZod ? ['zod'] : [],
    notes: schema.notes,
  };
}

function pipelineSource(name: string, schema: InferredSchema, needsZod: boolean): string {
  const millrace = schema.columns.every(({ type }) => type === 'nested') ? 'pipeline, row' : 'field, pipeline, row';
  return `import { ${millrace} } from 'millrace';
${needsZod ? "import { z } from 'zod';\n" : ''}
// A row that does not fit is rejected, with its line and the reason. The others go on.
const Row = row({
${schema.columns.map((column) => `  ${keyLiteral(column.name)}: ${fieldSource(column)},${REMARKS[column.type] ?? ''}`).join('\n')}
});

export default pipeline(${literal(name)}, (p) => {
  const records = p.read(Row, ${optionsSource(schema)});

  // Your steps go here, as in records.stage('enrich', (steps) => steps.map(...)).write(...).
  // The schema writes each value so that it reads back the same.
  records.write('records', 'jsonl', { schema: Row });
});
`;
}

function fieldSource({ type, options }: InferredColumn): string {
  if (type === 'nested') return 'z.unknown()';
  return `field.${type}(${Object.keys(options).length > 0 ? literal(options) : ''})`;
}

function optionsSource({ options, guesses }: InferredSchema): string {
  const all = { prefix: 'inbox/', ...options };
  if (guesses.size === 0) return literal(all);
  const lines = Object.entries(all).flatMap(([option, value]) => [
    ...(guesses.has(option) ? [`// A guess: the sample does not settle it. ${guesses.get(option)}`] : []),
    `${option}: ${literal(value)},`,
  ]);
  return `{\n${lines.map((line) => `    ${line}\n`).join('')}  }`;
}

function testSource(sample: string, { expected }: InferredSchema): string {
  const report = { status: 'succeeded', ...(expected && { rejected: expected.rejected }), failed: 0 };
  return `import { startLocal } from 'millrace/testing';
import { expect, it, onTestFinished } from 'vitest';

// The template and bundles that are deployed, on the local cloud.
it('accounts for every row of the sample', { timeout: 120_000 }, async () => {
  const local = await startLocal('pipeline.ts');
  onTestFinished(() => local.close());
  const { report, outputs } = await local.run(${literal(sample)});

  expect(report).toMatchObject(${literal(report)});
  expect(outputs.records).toHaveLength(${expected?.records ?? 'report.read - report.rejected'});
});
`;
}
