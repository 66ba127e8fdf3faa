import { once } from 'node:events';
import { InvalidArgumentError, type Command } from 'commander';
import { EXIT } from './exit-codes.ts';
import { interruptible } from './interruptible.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { connectTarget } from './target.ts';
import { print, printJson } from './terminal.ts';

interface Options extends OperatorOptions {
  port: number;
}

export function addConsole(program: Command): void {
  operatorCommand(program, 'console', 'serve the web console on this machine, with your own AWS credentials')
    .option('--port <number>', 'the port on 127.0.0.1; 0 takes a free one', portNumber, 0)
    .action(serve);
}

export function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 16) return Number(text);
  throw new InvalidArgumentError('A port is 0 to 65535.');
}

async function serve(options: Options): Promise<void> {
  const client = await connectTarget(options);
  const { pipeline } = client.deployment;
  const { startConsole } = await import('../console/server.ts');
  const web = await startConsole({ client, port: options.port });

  process.exitCode = await interruptible(async (signal) => {
    if (options.json) printJson({ pipeline, console: web.url });
    else print(`The console of "${pipeline}" is at ${web.url} until you press Ctrl-C.`);
    await once(signal, 'abort');
    await web.close();
    return EXIT.succeeded;
  });
}
