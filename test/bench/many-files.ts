import pMap from 'p-map';
import { onPipeline, resultsOf, synthesizeIn } from './contenders/millrace.ts';
import { plainLoop } from './contenders/plain-loop.ts';
import { count, usageTable } from './markdown.ts';
import { mediansOver } from './medians.ts';
import { measure } from './on-cloud.ts';
import { checkAgreement } from './results.ts';
import { retailCsv } from './retail-rows.ts';

/** Files that differ would show one run's rows in another's results. Each kind costs a process for its reference. */
const KINDS_OF_FILE = 7;
const CALLS_AT_ONCE = { concurrency: 32 };

/** Uploads small files to the retail example as fast as it can. The clock includes the uploads. */
export async function manyFiles({ files, rows, runs }, scratch) {
  const assembly = synthesizeIn(scratch);
  const loop = plainLoop(scratch);
  const kinds = [];
  for (let seed = 1; seed <= KINDS_OF_FILE; seed++) {
    const body = retailCsv(rows, seed);
    kinds.push({ body, reference: (await loop(body)).results });
  }
  const uploads = Array.from({ length: files }, (_, at) => ({ name: `${at}.csv`, ...kinds[at % KINDS_OF_FILE] }));

  const data = await mediansOver(runs, () =>
    onPipeline(assembly, async (client, cloud) => {
      const began = performance.now();
      const started = await pMap(uploads, (upload) => client.upload(upload), CALLS_AT_ONCE);
      const figures = await measure(cloud, began);
      const check = async ({ name, reference }, at) =>
        checkAgreement(name, await resultsOf(client, started[at].runId), reference);
      await pMap(uploads, check, CALLS_AT_ONCE);
      return figures;
    }),
  );
  return { data, tables: [usageTable(`${count(files, 'file')} of ${count(rows, 'row')} at once`, data)] };
}
