import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { fileTable, parameter, pipeline, resource, runContext, subPipeline } from 'millrace';
import { blobOf, contentOf, runPipeline, runStage, runSubPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import articles from '../../../examples/articles/pipeline.ts';
import retail from '../../../examples/retail/pipeline.ts';
import { parseLines, range } from '../../support/results.ts';

const line = (Country, Quantity, UnitPrice) => ({ Country, Quantity, UnitPrice });

describe('runStage', () => {
  it("runs a stage's real steps, or one that replaces them", async () => {
    const lines = [line('France', 2, 1.5), line('France', 1, 0)];
    expect(await runStage(retail, 'price', lines)).toMatchObject({
      passed: [{ totalPence: 300 }],
      filtered: [{ line: 2, reason: 'free of charge' }],
    });
    const { passed } = await runStage(retail, 'price', lines, { replace: { 'price/lookup-1': () => 'Mars' } });
    expect(passed).toMatchObject([{ region: 'Mars' }]);
    await expect(runStage(retail, 'price', [], { replace: { 'price/lookup': () => 1 } })).rejects.toThrow(
      'price/lookup-1',
    );
  });

  it('gives up on a clean-up that hangs, and still waits for the others', async () => {
    const flushed = [];
    const flush = async () => flushed.push(await setImmediate('tidy'));
    const uses = {
      tidy: resource('tidy', { setUp: () => 1, cleanUp: flush }),
      stuck: resource('stuck', { setUp: () => 2, cleanUp: () => new Promise(() => {}) }),
    };
    const untidy = pipeline('untidy', (p) => {
      p.read()
        .stage('copy', { timeout: '5s', uses }, (all) => all.map((each) => each))
        .write('out', 'jsonl');
    });

    expect([(await runStage(untidy, 'copy', [1])).passed, flushed]).toEqual([[1], ['tidy']]);
  });

  it('sets resources up and cleans them up, takes replacements for them, and waits for no retry', async () => {
    const events = [];
    const Rates = resource('rates', { setUp: () => events.push('up') && 2, cleanUp: () => events.push('down') });
    const Tenant = runContext('tenant', ({ metadata }) => metadata.tenant);
    const convert = (amount, { uses, attempt }) =>
      attempt < 3 ? Promise.reject(new Error('Busy.')) : `${uses.tenant} ${amount * uses.rate}`;
    const converting = pipeline('convert', { defaults: { retry: { attempts: 3, delay: '10m' } } }, (p) => {
      p.read()
        .stage('convert', { uses: { rate: Rates, tenant: Tenant } }, (all) => all.map(convert))
        .write('out', 'jsonl');
    });

    const upload = { metadata: { tenant: 'north' } };
    expect((await runStage(converting, 'convert', [1, 2], { upload })).passed).toEqual(['north 2', 'north 4']);
    expect((await runStage(converting, 'convert', [1], { provide: [Rates.is(5), Tenant.is('x')] })).passed).toEqual([
      'x 5',
    ]);
    expect(events).toEqual(['up', 'down']);
  });
});

describe('runPipeline', () => {
  it('collects outputs through branches, replies and blobs', async () => {
    const drafts = parseLines(readFileSync('examples/articles/sample.jsonl', 'utf8'));
    const decide = ({ slug }) => (slug === 'mill-reopens' ? { reply: { section: 'front' } } : 'reject');
    const { outputs, rejected } = await runPipeline(articles, drafts, { decide });
    expect(outputs.site).toMatchObject([{ name: 'front/mill-reopens.html' }]);
    expect(String(contentOf(outputs.site[0].blob))).toContain('<footer>mills, history</footer>');
    expect(rejected.map(({ line: at, stage }) => [at, stage])).toEqual([
      [2, 'review'],
      [3, 'read'],
      [4, 'review'],
    ]);
  });

  it('gathers, opens blobs and reads tables', async () => {
    const names = fileTable(z.object({ id: z.string(), name: z.string() }), { file: 'names.csv', by: ({ id }) => id });
    const gathering = pipeline('gathering', (p) => {
      const named = p.files().stage('name', (all) =>
        all
          .map(async ({ blob }, { open }) => ({ id: await text(open(blob)) }))
          .lookup({ key: ({ id }) => id, from: names, into: 'found' })
          .map(({ found }) => found.name),
      );
      named.approveRun('sign', { timeout: '1d' }).batch('pairs', { size: 2 }).write('pairs', 'jsonl');
      named.groupAdjacent('runs', (name) => name).sink('sunk', () => undefined, { ordered: true });
      named.reduce('count', { key: (name) => name, initial: () => 0, add: (sum) => sum + 1 }).write('count', 'jsonl');
      named
        .transform('first', async function* (all) {
          for await (const name of all) return yield name;
        })
        .write('first', 'jsonl');
    });

    const files = 'bbxa'.split('').map((id) => ({ name: id, blob: blobOf(id) }));
    const result = await runPipeline(gathering, files, { files: { 'names.csv': 'id,name\na,Ash\nb,Birch\n' } });
    expect(result).toMatchObject({
      outputs: {
        pairs: [['Birch', 'Birch'], ['Ash']],
        count: [
          { key: 'Ash', value: 1 },
          { key: 'Birch', value: 2 },
        ],
        first: ['Birch'],
      },
      sunk: { sunk: [{ key: 'Birch', records: ['Birch', 'Birch'] }, { key: 'Ash' }] },
      rejected: [{ line: 3, reason: 'There is no found for "x".' }],
    });
  });
});

describe('runSubPipeline', () => {
  const Unit = parameter('unit', 'g');
  const inner = subPipeline({ unit: Unit, least: 0 }, (numbers, { unit, least }) =>
    numbers.stage('label', (all) => all.filter((each) => each > least, 'small').map((each) => `${each}${unit}`)),
  );
  const outer = subPipeline({ unit: Unit, least: 100 }, (numbers) => {
    const { odd, rest } = numbers.route({ odd: (each) => each % 2 === 1 });
    return { odd: odd.through('odd', inner), even: rest.through('even', inner, { unit: 'oz', least: 2 }) };
  });

  it('passes inherited parameters down, and no others', async () => {
    expect((await runSubPipeline(inner, [1])).passed).toEqual(['1g']);
    expect((await runSubPipeline(inner, [1], { provide: [Unit.is('t')] })).passed).toEqual(['1t']);
    expect(await runSubPipeline(outer, range(4), { values: { unit: 'kg' } })).toEqual(
      expect.objectContaining({ passed: { odd: ['1kg', '3kg'], even: ['4oz'] }, sunk: {} }),
    );
  });
});
