import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('examples/articles/pipeline.ts');

it('publishes the articles that an outside system approves over the two queues', async () => {
  const { requests, answers } = stack.client.deployment.approvalQueues;
  const runId = await stack.start(readFileSync('examples/articles/sample.jsonl'));
  await eventually(async () => expect(await stack.messagesOn(requests)).toHaveLength(3));

  const bodies = (await stack.messagesOn(requests)).map(({ id, record }) => {
    const answer = record.html.includes('rumours') ? { decision: 'reject' } : { reply: { section: 'news' } };
    return { body: JSON.stringify({ approvalId: id, by: 'the editorial system', ...answer }) };
  });
  await stack.client.services.queues.sendTo(answers, bodies);

  const { site, rejected } = await stack.results(runId);
  expect(site.map(({ name }) => name)).toEqual(['news/mill-reopens.html', 'news/river-levels.html']);
  expect(rejected).toMatchObject([
    { line: 3, stage: 'read' },
    { line: 4, reason: 'Refused by the editorial system.' },
  ]);
  expect((await text(await stack.client.open(runId, 'site/news/river-levels.html'))).split('\n').slice(1)).toEqual([
    '<header><h1>River levels &#60; last year&#39;s</h1><p>From the weather desk</p></header>',
    '<main><p>1 min read</p><p>The gauge at the weir reads 0.8 m.</p></main>',
    '<footer></footer>',
    '',
  ]);
});
