import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** How other commands reach a running `millrace dev`. */
export interface DevSession {
  pid: number;
  pipeline: string;
  stack: string;
  aws: { endpoint: string; region: string; credentials: { accessKeyId: string; secretAccessKey: string } };
}

const DEV_FOLDER = '.millrace';

/** The file holds the local cloud's credentials, so only its owner may read it. Gives the function that removes it. */
export function announceDev(session: DevSession): () => void {
  const folder = resolve(DEV_FOLDER);
  const path = join(folder, `dev-${session.pid}.json`);
  const draft = join(folder, `${randomUUID()}.part`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, '.gitignore'), '*\n');
  writeFileSync(draft, JSON.stringify(session), { mode: 0o600 });
  renameSync(draft, path);
  return () => rmSync(path, { force: true });
}

/** The sessions of the nearest folder that has any, from the working directory up. */
export function runningDevs(from = process.cwd()): DevSession[] {
  const folder = join(from, DEV_FOLDER);
  const names = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder) : [];
  const sessions = names.filter((name) => /^dev-\d+\.json$/.test(name)).flatMap((name) => read(join(folder, name)));
  return sessions.length > 0 || dirname(from) === from ? sessions : runningDevs(dirname(from));
}

/** A file can outlive its process, or come with someone else's project. Neither may be sent the user's data. */
function read(path: string): DevSession[] {
  try {
    const session: DevSession = JSON.parse(readFileSync(path, 'utf8'));
    const { uid, mode } = statSync(path);
    const own = !process.getuid || (uid === process.getuid() && (mode & 0o077) === 0);
    process.kill(session.pid, 0);
    return own && new URL(session.aws.endpoint).hostname === '127.0.0.1' ? [session] : [];
  } catch {
    return [];
  }
}
