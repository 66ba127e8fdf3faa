import { spawn } from 'node:child_process';
import { devNull } from 'node:os';
import { delimiter } from 'node:path';

/** Nothing listens on this endpoint, and these keys open nothing. */
const NO_ACCOUNT = {
  AWS_ENDPOINT_URL: 'http://127.0.0.1:1',
  AWS_ACCESS_KEY_ID: 'made-up',
  AWS_SECRET_ACCESS_KEY: 'made-up',
  AWS_REGION: 'eu-west-1',
  AWS_MAX_ATTEMPTS: '1',
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_EC2_METADATA_DISABLED: 'true',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
  CDK_DISABLE_VERSION_CHECK: 'true',
};

export const SYNTH = 'npx cdk synth --quiet --no-notices --no-lookups --no-version-reporting';

/** A user's environment: without what npm and vitest add for this repository, whose tools a project must not borrow. */
function environment(node) {
  const isOurs = (name) => /^(AWS_|VITEST|NODE_(ENV|PATH)$|npm_(?!config_)|npm_config_(local_)?prefix$)/.test(name);
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs(name))),
    ...NO_ACCOUNT,
    PATH: [...(node ? [node] : []), ...path].join(delimiter),
    NO_COLOR: '1',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    npm_config_prefer_offline: 'true',
  };
}

/** Starts a command, given as its words. `node` is a folder whose Node it is to use. */
export function start(cwd, command, node?) {
  const [program, ...args] = Array.isArray(command) ? command : command.split(' ');
  const child = spawn(program, args, { cwd, env: environment(node), stdio: ['ignore', 'pipe', 'pipe'] });
  const seen = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => (seen[stream] += text));
  }
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve({ code, ...seen }));
  });
  return Object.assign(ended, { child, seen });
}

/** The standard output of a command that has to succeed. */
export async function succeed(cwd, command, node?) {
  const { code, stdout, stderr } = await start(cwd, command, node);
  if (code !== 0) throw new Error(`${String(command)} exited with ${code}:\n${stdout}\n${stderr}`);
  return stdout;
}
