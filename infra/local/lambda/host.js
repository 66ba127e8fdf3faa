// The main script of a function's process. It is plain JavaScript, so that a cold start loads no compiler.
// It talks on descriptor 3 instead of Node's IPC channel because on Lambda `process.send` does not exist.
import { existsSync, readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

/**
 * @typedef {{ requestId: string, functionArn: string, deadline: number, event: unknown }} Invocation
 * @typedef {{ failed: boolean, result?: unknown, cpuMs: number, peakRssBytes: number }} Report
 */

const channel = new Socket({ fd: 3 });
channel.on('error', () => process.exit(1));
const handler = await loadHandler(process.env._HANDLER ?? '').catch((error) => {
  console.error('The function failed to start:', error);
  process.exit(1);
});
report({ failed: false });

for await (const line of createInterface({ input: channel })) {
  /** @type {Invocation} */
  const invocation = JSON.parse(line);
  try {
    report({ failed: false, result: await handler(invocation.event, contextOf(invocation)) });
  } catch (error) {
    console.error('The invocation failed:', error);
    report({ failed: true });
  }
}
process.exit(0);

/**
 * @param {string} name such as `index.handler`
 * @returns {Promise<(event: unknown, context: object) => unknown>}
 */
async function loadHandler(name) {
  const dot = name.lastIndexOf('.');
  const [file, exported] = [name.slice(0, dot), name.slice(dot + 1)];
  const path = ['.mjs', '.js', '.cjs'].map((extension) => resolve(file + extension)).find(existsSync);
  if (!path) throw new Error(`The bundle has no file for the handler "${name}".`);
  const module = await import(pathToFileURL(path).href);
  const found = module[exported] ?? module.default?.[exported];
  if (typeof found !== 'function') throw new Error(`${path} exports no function "${exported}".`);
  return found;
}

/** @param {Invocation} invocation */
function contextOf({ requestId, functionArn, deadline }) {
  return {
    awsRequestId: requestId,
    invokedFunctionArn: functionArn,
    functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: process.env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: process.env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: process.env.AWS_LAMBDA_LOG_STREAM_NAME,
    callbackWaitsForEmptyEventLoop: false,
    getRemainingTimeInMillis: () => Math.max(0, deadline - Date.now()),
  };
}

/** @param {Pick<Report, 'failed' | 'result'>} outcome */
function report(outcome) {
  const { user, system } = process.cpuUsage();
  channel.write(`${JSON.stringify({ ...outcome, cpuMs: (user + system) / 1000, peakRssBytes: peakRssBytes() })}\n`);
}

/** On Linux, `maxRSS` starts at the size of the parent, which holds every S3 object. */
function peakRssBytes() {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'latin1') : '';
  return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024;
}
