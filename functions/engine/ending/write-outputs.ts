import pMap, { pMapIterable } from 'p-map';
import { nameGiver, type ListedFile } from '../../../shared/formats/listed-files.ts';
import { WRITERS } from '../../../shared/formats/writers.ts';
import { unitsFile, unitsKeyOf } from '../../../shared/ledger/output-units.ts';
import type { RunRef } from '../../../shared/ledger/parcel.ts';
import { itemsOf, joinPieces } from '../../../shared/ledger/pieces.ts';
import type { PieceRef } from '../../../shared/ledger/slices.ts';
import type { Tally } from '../../../shared/ledger/tally.ts';
import type { BlobPlace } from '../../../shared/records/blob-ref.ts';
import { resultsPrefix } from '../../../shared/records/report.ts';
import type { ObjectStore } from '../../../shared/services/objects.ts';
import { fileOf } from '../../../shared/stages/output.ts';
import { unitsWanted, variable, type Runtime } from '../runtime.ts';

const AT_ONCE = { files: 3, groups: 4, pieces: 8, copies: 16 };

/** Joins each output's pieces in source order, streaming, and gives the names of the files. */
export async function writeOutputs(run: RunRef, tally: Tally, runtime: Runtime): Promise<string[]> {
  const { objects, work } = runtime;
  const bucket = variable(runtime, 'outputBucket');
  const prefix = resultsPrefix(run.id, run.revision);

  function joined<Part>(groups: PieceRef[][], join: (pieces: Buffer[]) => Part): AsyncIterable<Part> {
    const fetch = (group: PieceRef[]) =>
      pMap(group, ({ body, span }) => work.read(body, span), { concurrency: AT_ONCE.pieces });
    return pMapIterable(groups, async (group) => join(await fetch(group)), { concurrency: AT_ONCE.groups });
  }

  async function write({ output, file, pieces }: ReturnType<Tally['files']>[number]): Promise<string> {
    const groups = tally.pieces.get(pieces) ?? [];
    const text = () => joined(groups, joinPieces);
    const bytes = groups.flat().reduce((sum, { span: [start, end] }) => sum + end - start, 0);
    const declared = runtime.pipeline.outputs.find((each) => fileOf(each) === file && each.format === output.format);
    const writer = declared?.writer ?? WRITERS.get(output.format);
    const upload = (key: string, content: AsyncIterable<Uint8Array | string>) =>
      objects.upload({ bucket, key }, content, writer?.contentType, bytes);

    const isFolder = output.format === 'files';
    await upload(
      prefix + file,
      isFolder
        ? copyFiles(text(), { bucket, key: `${prefix}${output.name}/` }, objects)
        : (writer?.join?.(text, output) ?? text()),
    );
    if (unitsWanted(runtime).includes(output.name))
      await upload(unitsKeyOf(prefix + file), unitsFile(joined(groups, itemsOf)));
    return file;
  }

  // Every write ends before one's error is thrown.
  return pMap(tally.files(), write, { concurrency: AT_ONCE.files, stopOnError: false }).catch(
    ({ errors }: AggregateError) => {
      throw errors[0];
    },
  );
}

/** Copies an output's files into its folder, and gives the text that lists them. */
async function* copyFiles(
  listed: AsyncIterable<Buffer>,
  folder: BlobPlace,
  objects: ObjectStore,
): AsyncGenerator<string> {
  const nameFor = nameGiver();

  async function copy({ name, bytes, place }: ListedFile): Promise<string> {
    await objects.copy(place, { ...folder, key: folder.key + name });
    return `${JSON.stringify({ name, bytes })}\n`;
  }

  for await (const part of listed) {
    const files = part
      .toString()
      .split('\n')
      .slice(0, -1)
      .map((line): ListedFile => JSON.parse(line));
    const named = files.map((file) => ({ ...file, name: nameFor(file.name) }));
    yield (await pMap(named, copy, { concurrency: AT_ONCE.copies })).join('');
  }
}
