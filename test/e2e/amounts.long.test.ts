import { join } from 'node:path';
import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { Stack } from 'aws-cdk-lib/core';
import { describe, expect, it } from 'vitest';
import { Millrace } from '../../infra/constructs/index.ts';
import { connect } from '../../shared/client/index.ts';
import { all, resultsOf } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/amounts.ts', {
  files: { 'reference/fees.csv': 'id,fee\nA,0.30\n' },
  extend(first) {
    for (const name of ['fed-amounts', 'fed-later']) {
      const entry = join(import.meta.dirname, `pipelines/${name}.ts`);
      first.feed(new Millrace(Stack.of(first), name, { entry }), { output: 'fed' });
    }
  },
});

const start = (to, rows) => stack.start(`id;amount\n${rows.join('\n')}\n`, { name: 'pay.csv', to });
const run = async (to, rows) => stack.results(await start(to, rows));
const amounts = (records) => records.map(({ amount }) => amount);

describe('money that meets a second schema', () => {
  it('keeps its value through stages and gathers, and a changed whole number gets a warning', async () => {
    const runId = await start('later', ['A;12,50', 'B;0,12', 'C;12,00', 'D;-7,05', 'E;0']);
    await stack.client.wait(runId, { orWaiting: true });
    for await (const { id } of stack.client.approvals(runId)) await stack.client.decide(id, 'approve');
    const { again, doubled, report } = await stack.results(runId);

    expect(amounts(again)).toEqual([0, -705, 1200, 12, 1250]);
    expect(amounts(doubled)).toEqual([250_000, 2400, 240_000, -141_000, 0]);
    expect(report.warnings).toEqual([expect.stringMatching(/"amount".* on lines 2, 3, 4 and 5\. .*moneyUnit/)]);
  });

  it('keeps the value that a table gave it, and the report has the warnings of that table', async () => {
    const { fees, report } = await run('fees', ['A;1,00']);
    expect(fees).toEqual([{ fee: 30 }]);
    expect(report.warnings).toEqual([expect.stringMatching(/"reference\/fees.csv".*no column "note"/)]);
  });

  it.each([
    ['its reader', 'fed'],
    ['a later stage', 'later'],
  ])('keeps its value, record by record, in %s of a pipeline that is fed', async (_, name) => {
    const fed = await connect({ stack: stack.stackName, pipeline: name, aws: stack.cloud.clientConfig });
    const first = await run('feeds', ['A;12,50', 'divided;12,00', 'B;0,12', 'doubled;1,00', 'divided;12,50', 'C;3']);
    expect(amounts(first.fed)).toEqual([1250, 12, 12, 200, 12.5, 300]);

    const runOf = async () => (await all(fed.runs())).find(({ source }) => source.key.includes(first.runId));
    await eventually(async () => expect(await runOf()).toBeDefined());
    const { paid, report } = await resultsOf(fed, await fed.wait((await runOf()).runId));
    expect(paid.map(({ Amount, amount = Amount }) => amount)).toEqual([1250, 1200, 12, 20_000, 1250, 300]);
    expect(report.warnings).toEqual([expect.stringMatching(/"amount".* on line 4\. .*moneyUnit/i)]);
  });
});

describe('an end with a schema', () => {
  it('writes amounts to a file, a table and a queue', async () => {
    const { texts, report } = await run('ends', ['+44 20 7946 0123;12,50', 'B;-0,05']);
    expect(texts['spelled.csv']).toBe('id,amount\n+44 20 7946 0123,12.50\nB,-0.05\n');
    expect(texts['spelled-json.jsonl']).toBe('{"id":"+44 20 7946 0123","amount":12.50}\n{"id":"B","amount":-0.05}\n');
    expect(report.warnings).toEqual([]);

    const { tables, queues } = stack.client.deployment;
    const { Items } = await new DynamoDBClient(stack.cloud.clientConfig).send(
      new ScanCommand({ TableName: tables.table }),
    );
    expect(Items.map(({ amount }) => amount.N).sort((a, b) => a - b)).toEqual(['-0.05', '12.5']);
    expect(amounts(await stack.messagesOn(queues.queue)).sort((a, b) => a - b)).toEqual([-0.05, 12.5]);

    const back = await stack.run(texts['spelled.csv'], { name: 'back.csv', to: 'ends' });
    expect([back.texts['spelled.csv'], back.sum]).toEqual([texts['spelled.csv'], [1245]]);
  });

  it('keeps the last cent of the largest amount, and a total past 2^53 is not taken for exact', async () => {
    const { texts, report } = await run('ends', ['large;90071992547409,91', 'small;0,02', 'refund;-1,00']);
    expect(texts['spelled.csv']).toContain('large,90071992547409.91\n');
    expect(report.warnings).toEqual([expect.stringMatching(/Stage "sum" has a total that passed 2\^53/)]);

    const TableName = stack.client.deployment.tables.table;
    const { Items } = await new DynamoDBClient(stack.cloud.clientConfig).send(new ScanCommand({ TableName }));
    expect(Items).toContainEqual({ id: { S: 'large' }, amount: { N: '90071992547409.91' } });
  });
});

it('says how each listed row is held, fails what a CSV cannot hold, and warns of bare cents', async () => {
  const rows = ['=A;12,50', ';99,99', 'refused;99,99', 'getter;1,00', 'surrogate;1,00'];
  const { texts, rejected, failed, report } = await run('faults', rows);
  expect(texts['bare.csv']).toBe("id,amount\n'=A,1250\n");
  expect(rejected).toMatchObject([
    { line: 3, as: 'written', record: { amount: '99,99' } },
    { line: 4, as: 'read', record: { amount: 9999 } },
  ]);
  expect(failed).toMatchObject([
    { line: 5, as: 'read', reason: expect.stringContaining('record is an instance of') },
    { line: 6, as: 'read', reason: expect.stringContaining('record.id is text with half of a character') },
  ]);
  expect(report.warnings).toEqual([expect.stringMatching(/Output "bare" gets money in "amount"\. .* schema/)]);
});
