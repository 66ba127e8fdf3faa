import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { succeed } from './shell.ts';

const ROOT = join(import.meta.dirname, '../..');

/** Packs the working tree, commits a copy of it to a new repository, and fetches the Node version that is deployed. */
export default async function pack({ provide }) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'millrace-package-')));
  const [repository, tools] = [join(scratch, 'repository'), join(scratch, 'tools')];

  const tarball = (await succeed(ROOT, ['npm', 'pack', '--silent', '--pack-destination', scratch])).trim();

  const files = await succeed(ROOT, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of files.split('\0')) {
    if (file !== '' && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  }
  await succeed(repository, 'git init -q');
  await succeed(repository, 'git add -A');
  await succeed(repository, 'git -c user.name=test -c user.email=test@example.com commit -q --no-gpg-sign -m Test');

  mkdirSync(tools);
  await succeed(tools, `npm install --prefix . node-${process.platform}-${process.arch}@24`);
  const node24 = readdirSync(join(tools, 'node_modules')).find((name) => name.startsWith('node-'));

  provide('package', {
    scratch,
    repository,
    tarball: join(scratch, tarball),
    node24: join(tools, 'node_modules', node24, 'bin'),
  });
  return () => rmSync(scratch, { recursive: true, force: true });
}
