import { messageOf } from '../../shared/records/errors.ts';
import { UsageError } from './usage-error.ts';

/** Refuses a path that cannot be uploaded. The client is loaded only here, so that other commands start without it. */
export async function checkFile(path: string): Promise<void> {
  const { checkUploadable } = await import('../../shared/client/upload.ts');
  await checkUploadable(path).catch((error: unknown) => {
    throw new UsageError(messageOf(error));
  });
}
