import type { Log } from '../local/local-cloud.ts';

/** What Powertools adds to every line. */
const BOILERPLATE =
  /^(cold_start|function_\w+|level|message|runId|sampling_rate|service|stage|timestamp|xray_trace_id)$/;

/** A function's log line for a person, or undefined when it is a metric or says what the command will say. */
export function describeLog({ line }: Log): string | undefined {
  const fields = parse(line);
  if (!fields) return line.trim() === '' ? undefined : `  | ${line}`;
  if ('_aws' in fields || (fields.stage === 'finish' && fields.level === 'INFO')) return undefined;

  const own = Object.entries(fields).filter(([name]) => !BOILERPLATE.test(name));
  const details = own.length > 0 ? ` ${JSON.stringify(Object.fromEntries(own))}` : '';
  return `  ${String(fields.stage)} ${String(fields.level).toLowerCase()}: ${String(fields.message)}${details}`;
}

function parse(line: string): Record<string, unknown> | undefined {
  try {
    const fields = JSON.parse(line);
    return '_aws' in fields || ('level' in fields && 'stage' in fields) ? fields : undefined;
  } catch {
    return undefined;
  }
}
