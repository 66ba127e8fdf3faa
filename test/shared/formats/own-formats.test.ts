import { gzipSync } from 'node:zlib';
import { field, pipeline, row } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { packed, pairs } from './own-formats.ts';
import { read } from './read-file.ts';

describe('a format that reads line by line', () => {
  const text = '# made today\r\nID=A&amount=12,50\r\n\r\nnonsense\r\nID=é&amount=7\r\n';

  it.each([text, gzipSync(text), Buffer.from(`\ufeff${text}`, 'utf16le')])(
    'gets decoded lines: %#',
    async (content) => {
      const schema = row({ id: field.text(), amount: field.money() });
      expect(await read(content, { format: pairs, schema, limits: { records: 2, bytes: 100 } })).toMatchObject({
        detected: { format: 'pairs' },
        records: [
          { id: 'A', amount: 1250 },
          { id: 'é', amount: 700 },
        ],
        lines: [2, 5],
        rejected: [{ line: 4, reason: 'The line has no pair.', record: 'nonsense' }],
      });
    },
  );

  it("has its text read as another library's numbers", async () => {
    const { records } = await read('n=1.5\n', { format: pairs, schema: z.object({ n: z.number() }) });
    expect(records).toEqual([{ n: 1.5 }]);
  });
});

describe('a format that cuts its own bytes', () => {
  it('is surveyed, cut, resumed and parsed', async () => {
    const settings = { format: packed, limits: { records: 2, bytes: 100 }, perCall: 1 };
    expect(await read(Buffer.from([2, 0, 1, 1, 0, 0, 3]), settings)).toMatchObject({
      detected: { format: 'packed', width: 2 },
      records: [{ id: 1 }, { id: 256 }, { id: 3 }],
    });
  });

  it('can refuse a file, and fails the run once when it throws', async () => {
    await expect(read(Buffer.from([2, 0]), { format: packed })).rejects.toThrow('The last record is cut short.');
    const tooWide = read(Buffer.from([7, 1, 2, 3, 4, 5, 6, 7]), { format: packed });
    await expect(tooWide).rejects.toMatchObject({ name: 'UnreadableFile', message: expect.stringContaining('line 1') });
  });
});

it('fails alone a record that its writer gives no text for', async () => {
  const format = { name: 'ids', writer: { record: ({ id }) => id } };
  const { outputs, failed } = await runPipeline(
    pipeline('ids', (p) => p.read().write('out', format)),
    [{ id: 'A' }, {}],
  );
  expect([outputs.out, failed]).toMatchObject([
    [{ id: 'A' }],
    [{ line: 2, reason: expect.stringContaining('whole text') }],
  ]);
});

it('keeps what its writer does to a record from the other consumers', async () => {
  const format = { name: 'major', writer: { record: (payment) => `${(payment.amount /= 100)}\n` } };
  const definition = pipeline('payments', (p) => {
    const payments = p.read();
    payments.write('listed', format);
    payments.write('all', 'jsonl');
    payments.sink('paid', () => undefined);
  });
  const { outputs, sunk } = await runPipeline(definition, [{ amount: 1250 }]);
  expect([outputs.all, sunk.paid]).toEqual([[{ amount: 1250 }], [{ amount: 1250 }]]);
});

it.each([
  [(p) => p.read().write('out', packed), 'the format "packed" needs a writer with record'],
  [(p) => p.read().write('out', { ...pairs, name: 'csv' }), 'that no built-in one has'],
  [(p) => p.read({ format: { name: 'none' } }), 'needs a reader with survey, cut, parse'],
  [(p) => p.read({ format: pairs, delimiter: ';' }), 'delimiter has no effect on the format "pairs"'],
])('refuses a definition that could not work: %#', (build, words) => {
  expect(() => pipeline('own', build)).toThrow(words);
});
