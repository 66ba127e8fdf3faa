import { describe, expect, it } from 'vitest';
import { answer, command } from './operate/in-process.ts';
import { eventually, readLines, useDev, writeOrders } from './operate/use-dev.ts';

useDev('questions.ts');

async function question(file) {
  const [{ runId }] = await answer('upload', writeOrders(file, [{ id: 1 }]));
  return { runId, id: await waitingIn(runId) };
}

async function waitingIn(runId) {
  await eventually(async () => expect(await answer('approvals', runId)).toHaveLength(1));
  return (await answer('approvals', runId))[0].id;
}

async function endOf(runId) {
  await command('status', runId, '--watch');
  return JSON.parse((await command('status', runId, '--json')).stdout);
}

describe('approve --reply', () => {
  it('is needed for a question, has to be JSON, and reaches the record', async () => {
    const { runId, id } = await question('asked.jsonl');
    expect(await command('approve', id)).toMatchObject({ code: 1, stdout: expect.stringContaining('not decided') });
    expect(await command('approve', id, '--reply', 'nine')).toMatchObject({ code: 2 });
    expect(await answer('approve', id, '--reply', '{"hour":9}')).toMatchObject([{ result: 'accepted' }]);

    expect(await endOf(runId)).toMatchObject({ status: 'succeeded' });
    await answer('download', runId, '--out', 'asked');
    expect(readLines(`asked/${runId}/scheduled.jsonl`)).toEqual([{ id: 1, reply: { hour: 9 } }]);
  });

  it('fails the record when it does not fit the schema, and a redrive asks again', async () => {
    const { runId, id } = await question('misfit.jsonl');
    await answer('approve', id, '--reply', '{"hour":"noon"}');
    expect(await endOf(runId)).toMatchObject({ status: 'partial', failed: 1 });

    await answer('redrive', runId);
    await answer('approve', await waitingIn(runId), '--reply', '{"hour":12}');
    expect(await endOf(runId)).toMatchObject({ status: 'succeeded', failed: 0 });
  });
});
