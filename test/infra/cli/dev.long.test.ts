import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeCommands } from './operate/commands.ts';
import { answer, command } from './operate/in-process.ts';
import { eventually, readLines, useDev, writeOrders } from './operate/use-dev.ts';

const dev = useDev('orders.ts', 'rate.ts');

describe('the commands, on millrace dev', () => describeCommands(dev));

describe('millrace dev', () => {
  const RESULTS = 'out/dropped.jsonl/orders.jsonl';

  it('serves the console on loopback', async () => {
    const { console: url } = await dev.event('ready', 1);
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\//);
    expect((await fetch(url)).headers.get('content-type')).toContain('text/html');
  });

  it('runs a file that is put in the watched folder, and no other', async () => {
    writeOrders('input/astray.jsonl', [{ id: 1, amount: 1 }]);
    writeOrders('input/inbox/download.part', [{ id: 1, amount: 1 }]);
    writeOrders('input/inbox/dropped.jsonl', [{ id: 1, amount: 10 }]);

    expect((await dev.event('ended', 1)).report).toMatchObject({ source: { key: 'inbox/dropped.jsonl' } });
    expect(readLines(RESULTS)).toEqual([{ id: 1, total: 20 }]);
    await eventually(() =>
      expect(dev.stderr()).toContain('astray.jsonl is in the bucket for fileTable(), and starts no run'),
    );
    expect(dev.stderr()).not.toContain('download.part');
  });

  it('points at the line of TypeScript that threw', async () => {
    const line =
      readFileSync('orders.ts', 'utf8')
        .split('\n')
        .findIndex((text) => text.includes('is not ready')) + 1;
    await command('upload', writeOrders('throws.jsonl', [{ id: 1, amount: 1, needs: 'never' }]), '--wait');

    await eventually(() => expect(dev.stderr()).toContain(`at price (${join(dev.folder, 'orders.ts')}:${line}:`));
    expect(dev.stderr()).not.toContain('millrace-build-');
  });

  it('keeps the earlier code running while an imported file is broken', async () => {
    writeFileSync('rate.ts', 'export const rate = ;\n');
    await eventually(() => expect(dev.stderr()).toMatch(/rate\.ts line 1: [^]*The earlier code keeps running/));

    expect(await answer('upload', 'input/inbox/dropped.jsonl', '--wait')).toMatchObject([{ status: 'succeeded' }]);
  });

  it('does so too when only a function cannot load it', async () => {
    writeFileSync('rate.ts', "if (process.env.MILLRACE_STAGE) throw new Error('No rate.');\nexport const rate = 5;\n");
    await eventually(() => expect(dev.stderr()).toMatch(/Error: No rate\.\nThe earlier code keeps running/));

    expect(await answer('upload', 'input/inbox/dropped.jsonl', '--wait')).toMatchObject([{ status: 'succeeded' }]);
  });

  it('reloads once it is mended, and runs the folder’s files again behind the same console', async () => {
    writeFileSync('rate.ts', 'export const rate = 3;\n');
    await dev.event('ended', 2);

    expect(readLines(RESULTS)).toEqual([{ id: 1, total: 30 }]);
    expect(await answer('runs')).toHaveLength(1);
    const [before, after] = dev.events('ready');
    expect(after.console).toBe(before.console);
  });

  it('lets a run look records up in another file of the folder', async () => {
    mkdirSync('input/reference');
    writeFileSync('input/reference/prices.csv', 'id,price\n1,70\n');
    copyFileSync(join(import.meta.dirname, 'operate/priced.ts'), 'orders.ts');
    await dev.event('ended', 3);

    expect(readLines('out/dropped.jsonl/priced.jsonl')).toEqual([{ price: 70 }]);
  });

  it('refuses results inside the watched folder', async () => {
    const { code, stderr } = await command('dev', 'orders.ts', '--out', 'input/results');
    expect([code, stderr]).toEqual([2, '--input and --out must not lie inside one another.\n']);
    expect(existsSync('input/results')).toBe(false);
  });

  it('stops at Ctrl-C, and is no longer found', async () => {
    expect((await dev.stop()).code).toBe(130);
    expect(readdirSync('.millrace')).toEqual(['.gitignore']);
    expect((await command('runs')).stderr).toContain('Name a deployed pipeline with --pipeline or --stack');
  });
});
