import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { ROOT, useFolder } from '../../support/command.ts';
import { command } from './operate/in-process.ts';

const COMMANDS =
  'upload runs status download trace approvals approve reject redrive cancel pause resume tune dev'.split(' ');

describe.each(COMMANDS)('millrace %s', (name) => {
  it('has --help and --json, and each of its flags is in the manual', async () => {
    const { code, stdout } = await command(name, '--help');
    const flags = [...stdout.matchAll(/^ {2}(--[\w-]+)/gm)].map(([, flag]) => flag);
    expect(code).toBe(0);
    expect(flags).toContain('--json');

    const sections = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8').split(/^##+ /m);
    const applies = new RegExp(`^(Which pipeline|Output|(\\w+, )?${name}\\b)`);
    const text = sections.filter((section) => applies.test(section)).join('');
    expect(flags.filter((flag) => !text.includes(`\`${flag}`))).toEqual([]);
  });
});

describe('a deployed stack that cannot be reached', () => {
  const folder = useFolder();
  const KEYS = { AWS_ACCESS_KEY_ID: 'made-up', AWS_SECRET_ACCESS_KEY: 'made-up' };
  const REFUSALS = {
    expired: ['ExpiredToken', 'The security token included in the request is expired'],
    denied: ['AccessDenied', 'User: ada is not authorized to perform: cloudformation:DescribeStacks'],
    'made-up': ['ValidationError', 'Stack with id millrace-retail does not exist'],
  };

  // CloudFormation, which answers by the key that signed the request.
  const server = createServer((request, response) => {
    const [code, message] = REFUSALS[/Credential=([\w-]+)/.exec(request.headers.authorization!)![1]];
    const error = `<Error><Code>${code}</Code><Message>${message}</Message></Error>`;
    response.writeHead(400).end(`<ErrorResponse>${error}</ErrorResponse>`);
  });

  beforeAll(async () => {
    writeFileSync(join(folder, 'config'), '[profile old]\nregion = eu-west-2\n');
    writeFileSync(join(folder, 'keys'), '[old]\naws_access_key_id = expired\naws_secret_access_key = made-up\n');
    await once(server.listen(0, '127.0.0.1'), 'listening');
  });
  afterEach(() => void vi.unstubAllEnvs());
  afterAll(() => void server.close());

  it.each([
    ['no region', [], KEYS, 'No AWS region is set.'],
    ['no credentials', ['--region', 'eu-west-1'], {}, 'No AWS credentials were found'],
    ['a profile whose credentials have expired', ['--profile', 'old'], {}, 'AWS refused the credentials'],
    ['a missing permission', ['--region', 'eu-west-1'], { ...KEYS, AWS_ACCESS_KEY_ID: 'denied' }, 'docs/deploy.md'],
    ['no stack', [], { ...KEYS, AWS_REGION: 'eu-west-1' }, 'There is no stack millrace-retail in eu-west-1.'],
  ])('explains %s', async (_, args, variables, message) => {
    const env = {
      ...Object.fromEntries(Object.keys(process.env).flatMap((name) => (name.startsWith('AWS_') ? [[name]] : []))),
      AWS_CONFIG_FILE: join(folder, 'config'),
      AWS_SHARED_CREDENTIALS_FILE: join(folder, 'keys'),
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_ENDPOINT_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      ...variables,
    };
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    const { code, stdout, stderr } = await command('runs', '--stack', 'millrace-retail', ...args);

    expect({ code, stdout, stderr }).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
    expect(stderr).not.toContain('    at ');
  });
});
