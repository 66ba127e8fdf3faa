// npm runs this after an install in the repository, before it packs, and when a project installs Millrace from git.
// It is plain JavaScript because a fresh clone has nothing installed.
import { realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = realpathSync(fileURLToPath(new URL('../..', import.meta.url)));
const { npm_command: command, npm_config_local_prefix: project } = process.env;

await import('../install.js');

// npm also runs it for each `npx millrace` in the repository, where the command takes the source.
const isOwnCommand = command === 'exec' && project !== undefined && realpathSync(project) === root;
if (!isOwnCommand && !process.exitCode) {
  (await import('tsx/esm/api')).register();
  await import('./build.ts');
}
