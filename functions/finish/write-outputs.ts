import { Readable } from 'node:stream';
import { Upload } from '@aws-sdk/lib-storage';
import pMap, { pMapIterable } from 'p-map';
import { csvHeader, csvLine } from '../../shared/formats/writers.ts';
import type { Output } from '../../shared/pipeline/graph.ts';
import { unitsFile, unitsKeyOf } from '../../shared/runs/fed-units.ts';
import { cellsIn, findsItsColumns } from '../../shared/runs/output-text.ts';
import type { RunRef } from '../../shared/runs/parcel.ts';
import { itemsOf, joinPieces } from '../../shared/runs/pieces.ts';
import { resultsPrefix } from '../../shared/runs/report.ts';
import type { PieceRef } from '../../shared/runs/slices.ts';
import type { Tally } from '../../shared/runs/tally.ts';
import { fedOutputs } from '../runtime/feeding.ts';
import { variable, type Runtime } from '../runtime/runtime.ts';
import { copyFiles } from './copy-files.ts';

const CONTENT_TYPES = { jsonl: 'application/jsonl', files: 'application/jsonl', csv: 'text/csv; charset=utf-8' };
const AT_ONCE = { files: 3, groups: 4, pieces: 8, parts: 2 };
const MOST_PARTS = 9000;
const SMALLEST_PART = 5 * 2 ** 20;

/** Joins each output's pieces in source order, streaming, and gives the names of the files. */
export async function writeOutputs(run: RunRef, tally: Tally, { s3, work }: Runtime): Promise<string[]> {
  const prefix = resultsPrefix(run.id, run.revision);

  function joined<Part>(groups: PieceRef[][], join: (pieces: Buffer[]) => Part): AsyncIterable<Part> {
    const fetch = (group: PieceRef[]) =>
      pMap(group, ({ blob, span }) => work.read(blob, span), { concurrency: AT_ONCE.pieces });
    return pMapIterable(groups, async (group) => join(await fetch(group)), { concurrency: AT_ONCE.groups });
  }

  async function write({ output, file, pieces }: ReturnType<Tally['files']>[number]): Promise<string> {
    const groups = tally.pieces.get(pieces) ?? [];
    const text = () => joined(groups, joinPieces);
    const bytes = groups.flat().reduce((sum, { span: [start, end] }) => sum + end - start, 0);
    const partSize = Math.max(SMALLEST_PART, Math.ceil(bytes / MOST_PARTS));

    async function upload(Key: string, content: AsyncIterable<Buffer | string>): Promise<void> {
      const Body = Readable.from(content, { objectMode: false });
      const params = { Bucket: variable('outputBucket'), Key, ContentType: CONTENT_TYPES[output.format], Body };
      await new Upload({ client: s3, params, partSize, queueSize: AT_ONCE.parts }).done();
    }

    const isFolder = output.format === 'files';
    await upload(prefix + file, isFolder ? copyFiles(text(), `${prefix}${output.name}/`, s3) : contentOf(output, text));
    if (fedOutputs().includes(output.name)) await upload(unitsKeyOf(prefix + file), unitsFile(joined(groups, itemsOf)));
    return file;
  }

  return pMap(tally.files(), write, { concurrency: AT_ONCE.files, stopOnError: false });
}

async function* contentOf(output: Output, text: () => AsyncIterable<Buffer>): AsyncGenerator<Buffer | string> {
  if (!findsItsColumns(output)) {
    if (output.columns) yield `${csvHeader(output.columns, !output.unguarded)}\n`;
    return yield* text();
  }

  const found = new Set<string>();
  for await (const part of text()) for (const cells of cellsIn(part)) for (const name of cells.keys()) found.add(name);
  if (found.size === 0) return;

  const columns = [...found];
  yield `${csvHeader(columns, !output.unguarded)}\n`;
  for await (const part of text()) {
    yield cellsIn(part)
      .map((cells) => `${csvLine(cells, columns)}\n`)
      .join('');
  }
}
