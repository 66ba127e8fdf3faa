import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MODULE_EXTENSION } from '../bundling/package-files.ts';

const SOURCE = fileURLToPath(new URL('page', import.meta.url));
/** Beside this module once it is compiled. */
const BUILT = fileURLToPath(new URL('public', import.meta.url));

const TYPES = {
  'index.html': 'text/html; charset=utf-8',
  'main.js': 'text/javascript; charset=utf-8',
  'main.css': 'text/css; charset=utf-8',
  'icon.svg': 'image/svg+xml',
};

export interface PageFile {
  type: string;
  body: Uint8Array;
}

/**
 * Bundles the page with its libraries, and gives its files by name. With a folder, it also writes them there.
 *
 * @example
 * await buildPage('dist/infra/console/public');
 */
export async function buildPage(folder?: string): Promise<Map<string, Uint8Array>> {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: ['main.tsx', 'main.css', 'index.html', 'icon.svg'],
    absWorkingDir: SOURCE,
    outdir: 'built',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox120', 'safari17.5'],
    write: false,
    logLevel: 'silent',
  });
  const files = new Map(outputFiles.map(({ path, contents }) => [basename(path), contents]));
  if (folder !== undefined) {
    await mkdir(folder, { recursive: true });
    for (const [name, body] of files) await writeFile(join(folder, name), body);
  }
  return files;
}

/** The page's files by their path in a URL. An installed package has them ready, and lacks the browser's libraries. */
export async function loadPage(): Promise<Map<string, PageFile>> {
  const fresh = MODULE_EXTENSION === '.ts' ? await buildPage() : undefined;
  const page = new Map<string, PageFile>();
  for (const [name, type] of Object.entries(TYPES)) {
    const body = fresh?.get(name) ?? (await readFile(join(BUILT, name)));
    page.set(name === 'index.html' ? '/' : `/${name}`, { type, body });
  }
  return page;
}
