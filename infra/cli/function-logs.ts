import { dirname, resolve, sep } from 'node:path';
import type { Log } from '../local/local-cloud.ts';
import { say } from './terminal.ts';

/** What Powertools adds to every line. */
const BOILERPLATE =
  /^(cold_start|function_\w+|level|message|runId|sampling_rate|service|stage|timestamp|xray_trace_id)$/;

/** A bundle's source map names the user's files from the pipeline's folder, and Node resolves them from the asset's. */
const BUILD_FOLDER = /(?:file:\/\/)?\/[^\s"(]*\/millrace-build-\w+\/(asset\.\w+\/)?(millrace\/|node_modules\/)?/g;
const FOREIGN_FRAME = /[ (](millrace\/|node_modules\/|node:)/;

/** Prints the functions' logs until the signal fires. */
export function logPrinter(entry: string, signal: AbortSignal): (log: Log) => void {
  return (log) => {
    if (!signal.aborted) for (const line of describeLog(log, entry)) say(line);
  };
}

/** A function's log line for a person. It gives no lines for a metric, or for what the command will say itself. */
function describeLog({ line }: Log, entry: string): string[] {
  const fields = parse(line);
  if (!fields) return line.trim() === '' ? [] : [`  | ${atSource(line, entry)}`];
  if ('_aws' in fields || (fields.stage === 'finish' && fields.level === 'INFO')) return [];

  const { frames, ...others } = fields;
  const own = Object.entries(Array.isArray(frames) ? others : fields).filter(([name]) => !BOILERPLATE.test(name));
  const details = own.length > 0 ? ` ${atSource(JSON.stringify(Object.fromEntries(own)), entry)}` : '';
  const stack = (Array.isArray(frames) ? frames : []).map((frame) => `    ${atSource(String(frame), entry)}`);
  return [
    `  ${String(fields.stage)} ${String(fields.level).toLowerCase()}: ${String(fields.message)}${details}`,
    ...stack.filter((frame) => !FOREIGN_FRAME.test(frame)),
  ];
}

function atSource(text: string, entry: string): string {
  const folder = dirname(resolve(entry));
  return text.replace(BUILD_FOLDER, (_, asset?: string, foreign?: string) => {
    return foreign ?? (asset ? folder : dirname(folder)) + sep;
  });
}

function parse(line: string): Record<string, unknown> | undefined {
  try {
    const fields = JSON.parse(line);
    return '_aws' in fields || ('level' in fields && 'stage' in fields) ? fields : undefined;
  } catch {
    return undefined;
  }
}
