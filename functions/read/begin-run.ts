import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { isLive } from '../../shared/runs/ledger/runs.ts';
import { HOPS } from '../../shared/runs/run-id.ts';
import { failRun } from '../runtime/forward.ts';
import { openRun, startRun } from '../runtime/open-run.ts';
import { isUrgent } from '../runtime/priority.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { identify, type Upload } from '../runtime/uploads.ts';
import { goneReason, isGone, pinned } from './source-file.ts';

const LOOP = `${HOPS.most} runs led to this one, each by uploading the next file. That looks like a loop, so it ends here.`;

export async function beginRun(upload: Upload, runtime: Runtime): Promise<void> {
  // A file that is gone still gets its run, which then fails with that reason.
  const head = await runtime.s3.send(new HeadObjectCommand(pinned(upload))).catch((error: unknown) => {
    if (!isGone(error)) throw error;
  });
  const hops = Number(head?.Metadata?.[HOPS.metadata]) || 0;
  const versionId = upload.versionId ?? (head?.VersionId === 'null' ? undefined : head?.VersionId);

  const { id, source: named } = identify({ ...upload, versionId });
  const metadata = Object.keys(head?.Metadata ?? {}).length > 0 ? head?.Metadata : undefined;
  const source = { ...named, bytes: head?.ContentLength ?? named.bytes, metadata };

  const given = { id, source, hops, urgent: isUrgent(source, runtime) };
  const { run, progress } = await openRun(given, upload.stage ?? runtime.stageName, runtime);
  if (!isLive(run, { ...run.ref, revision: 1 })) return;
  if (!head) return failRun({ run: run.ref }, goneReason(upload), runtime);
  await (hops >= HOPS.most ? failRun({ run: run.ref }, LOOP, runtime) : startRun(run, progress, runtime));
}
