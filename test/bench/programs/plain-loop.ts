import { appendFileSync, createReadStream, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { priceRow, reader, rowsOf, textOf, totalsCsv } from './retail-rules.ts';

const [path, folder] = process.argv.slice(2);
const began = performance.now();
const { size } = statSync(path);
const file = { name: path, size, open: (start = 0, end = size) => createReadStream(path, { start, end: end - 1 }) };

const layout = await reader.survey(file);
const check = reader.checker(layout);
const totals = new Map();
for await (const rows of rowsOf(file, layout, 1000)) {
  const outcomes = rows.map((row) => priceRow(row, check, totals));
  for (const output of ['lines', 'rejected']) appendFileSync(join(folder, `${output}.jsonl`), textOf(outcomes, output));
}
writeFileSync(join(folder, 'by-country.csv'), totalsCsv(totals));

const { user, system } = process.cpuUsage();
// On Linux, `maxRSS` starts at the size of the parent.
const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'latin1') : '';
const peakKb = Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
const seconds = (performance.now() - began) / 1000;
console.log(JSON.stringify({ seconds, cpuSeconds: (user + system) / 1e6, peakMb: peakKb / 1024 }));
