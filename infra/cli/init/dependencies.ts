import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { PACKAGE_FOLDER } from '../../bundling/package-files.ts';
import { scratchFolder } from '../../bundling/scratch-folder.ts';
import { say } from '../terminal.ts';
import { UsageError } from '../usage-error.ts';
import { Manifest } from './manifest.ts';
import type { ProjectFolder } from './project-folder.ts';

const manifestIn = (folder: string) => new Manifest(readFileSync(join(folder, 'package.json'), 'utf8'));

/** The range that Millrace itself is made with. */
export function rangeOf(dependency: string): string {
  const range = manifestIn(PACKAGE_FOLDER).versionOf(dependency);
  if (range === undefined) throw new Error(`Millrace's package.json does not name ${dependency}.`);
  return range;
}

/**
 * Names the Millrace that is running, for a project that does not yet depend on it. A bare version would not do: this
 * copy may never have been in a registry.
 */
export function ownSource(project: ProjectFolder): string {
  return installedFrom(project.path) ?? `file:${packInto(project)}`;
}

/** `npx`, a workspace or another project has installed this copy, and has noted from where. */
function installedFrom(project: string): string | undefined {
  const owner = resolve(PACKAGE_FOLDER, '../..');
  const hasOwner = basename(dirname(PACKAGE_FOLDER)) === 'node_modules' && existsSync(join(owner, 'package.json'));
  const source = hasOwner ? manifestIn(owner).versionOf('millrace') : undefined;
  if (!source?.startsWith('file:')) return source;
  const path = resolve(owner, source.slice('file:'.length));
  return existsSync(path) ? `file:${relative(project, path).split(sep).join('/')}` : undefined;
}

/** A checkout or a global install becomes a tarball in the project. A link to it would bring a second copy of CDK. */
function packInto(project: ProjectFolder): string {
  say('Packing this copy of Millrace for the project…');
  const scratch = scratchFolder();
  try {
    const isCompiled = !existsSync(join(PACKAGE_FOLDER, 'infra/packaging'));
    const { stderr } = spawnSync(`npm pack --loglevel=error --ignore-scripts=${isCompiled}`, {
      cwd: PACKAGE_FOLDER,
      env: { ...process.env, npm_config_pack_destination: scratch.path },
      shell: true,
      encoding: 'utf8',
    });
    const [tarball] = readdirSync(scratch.path);
    if (tarball === undefined) {
      throw new UsageError(`Millrace could not be packed. Install it in the project, then run init again.\n${stderr}`);
    }
    project.write(tarball, readFileSync(join(scratch.path, tarball)));
    return tarball;
  } finally {
    scratch.remove();
  }
}
