import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { isLive } from '../../shared/runs/ledger/runs.ts';
import { HOPS } from '../../shared/runs/run-id.ts';
import { failRun } from '../runtime/forward.ts';
import { openRun, startRun } from '../runtime/open-run.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { identify, type Upload } from '../runtime/uploads.ts';
import { isGone, pinned } from './source-file.ts';

const LOOP = `${HOPS.most} runs led to this one, each by uploading the next file. That looks like a loop, so it ends here.`;

export async function beginRun(upload: Upload, runtime: Runtime): Promise<void> {
  // A file that is gone still gets its run, which then fails with that reason.
  const head = await runtime.s3.send(new HeadObjectCommand(pinned(upload))).catch((error: unknown) => {
    if (!isGone(error)) throw error;
  });
  const hops = Number(head?.Metadata?.[HOPS.metadata]) || 0;
  const versionId = upload.versionId ?? (head?.VersionId === 'null' ? undefined : head?.VersionId);

  const { run, progress } = await openRun({ ...identify({ ...upload, versionId }), hops }, runtime.stageName, runtime);
  if (!isLive(run, { ...run.ref, revision: 1 })) return;
  await (hops >= HOPS.most ? failRun({ run: run.ref }, LOOP, runtime) : startRun(run, progress, runtime));
}
