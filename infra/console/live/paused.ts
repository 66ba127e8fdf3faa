import type { Client } from '../../../shared/client/index.ts';

/** An approver may have no right to see Lambda's triggers, and the rest of the console works without them. */
export async function readPaused(client: Client): Promise<string[]> {
  try {
    const { stages } = await client.tune();
    return stages.filter(({ paused }) => paused).map(({ stage }) => stage);
  } catch (error) {
    if (error instanceof Error && error.name.startsWith('AccessDenied')) return [];
    throw error;
  }
}
