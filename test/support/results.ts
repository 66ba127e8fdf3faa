import { text } from 'node:stream/consumers';

export const range = (length, from = 1) => Array.from({ length }, (_, index) => from + index);
export const toJsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
export const parseLines = (lines) =>
  lines
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** A report with the text of each file, and the records of each JSON Lines file under its output's name. */
export async function resultsOf(client, report) {
  const { runId, revision, files } = report;
  const texts = await Promise.all(
    files.map(async (file) => [file, await text(await client.open(runId, file, { revision }))]),
  );
  const records = texts
    .filter(([file]) => file.endsWith('.jsonl'))
    .map(([file, lines]) => [file.slice(0, -6), parseLines(lines)]);
  return { ...Object.fromEntries(records), report, runId, texts: Object.fromEntries(texts) };
}

/** The stages whose counts do not add up. */
export function unbalanced({ stages }) {
  return Object.entries(stages).filter(
    ([, { in: taken, added = 0, out, filtered, rejected, failed }]) =>
      taken + added !== out + filtered + rejected + failed,
  );
}
