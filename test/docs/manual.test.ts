import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/command.ts';
import { typeErrors } from '../support/type-check.ts';
import { IMPORTS, VALUES } from './given.ts';

const inDocs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const paths = ['README.md', 'CONTRIBUTING.md', ...inDocs.map((name) => `docs/${name}`)];
const pages = new Map(paths.map((path) => [path, readFileSync(join(ROOT, path), 'utf8')]));

function blocksOf(path, text) {
  return [...text.matchAll(/^```ts\n(.*?)^```/gms)].map(({ 1: code, index }) => {
    const line = text.slice(0, index).split('\n').length;
    // A block that is a whole file names it in its first line, and other blocks can import it.
    const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? `${path.replace('/', '-')}-${line}.ts`;
    return [name, /^import /m.test(code) ? code : IMPORTS + code];
  });
}

it('has code that compiles', () => {
  const blocks = [...pages].flatMap(([path, text]) => blocksOf(path, text));
  const control = { 'control.ts': 'orders.write(7);' };
  expect(blocks.length).toBeGreaterThan(30);
  expect(typeErrors({ 'given.ts': VALUES, ...Object.fromEntries(blocks), ...control })).toMatchObject([
    { file: 'control.ts' },
  ]);
});

function anchorsOf(text) {
  const headings = [...text.matchAll(/^#+ (.*)$/gm)].map(([, heading]) => heading);
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

it('has links that lead somewhere', () => {
  const broken = [...pages].flatMap(([path, text]) =>
    [...text.matchAll(/\]\((?!https:)([^)#\s]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? normalize(join(dirname(path), file)) : path;
      const found = anchor ? anchorsOf(pages.get(target) ?? '').includes(anchor) : existsSync(join(ROOT, target));
      return found ? [] : [`${path}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

it("lists every page in the README's table", () => {
  expect(inDocs.filter((name) => !pages.get('README.md').includes(`](docs/${name})`))).toEqual([]);
});
