import { useState } from 'preact/hooks';
import type { Uploaded } from '../../../../shared/client/index.ts';
import type { StageShape } from '../../protocol.ts';
import { call, problemOf } from '../state/api.ts';

export interface Upload {
  file: File;
  /** From 0 to 1. */
  sent: number;
  runId?: string;
  problem?: string;
}

export type Uploads = ReturnType<typeof useUploads>;

/** The files sent from this page. They go on while the person moves between views. */
export function useUploads(stages: StageShape[]) {
  const [list, setList] = useState<Upload[]>([]);
  const [chosen, choose] = useState<string>();
  // One at a time, because a browser has only six connections and the rest of the page needs some.
  const [line] = useState({ last: Promise.resolve() });
  const readers = stages.filter(({ takesUploads }) => takesUploads).map(({ name }) => name);
  const to = readers.find((name) => name === chosen) ?? readers[0];

  async function send(file: File, reader: string): Promise<void> {
    const note = (news: Partial<Upload>) => {
      setList((all) => all.map((upload) => (upload.file === file ? { ...upload, ...news } : upload)));
    };
    const path = `runs?${new URLSearchParams({ name: file.name, to: reader })}`;
    try {
      await checkReadable(file);
      const { runId } = await call<Uploaded>('POST', path, { body: file, onProgress: (sent) => note({ sent }) });
      note({ runId });
    } catch (error) {
      note({ problem: problemOf(error) });
    }
  }

  function add(files: File[]): void {
    if (to === undefined) return;
    setList((all) => [...all, ...files.map((file) => ({ file, sent: 0 }))]);
    for (const file of files) line.last = line.last.then(() => send(file, to));
  }

  const clear = () => setList((all) => all.filter((upload) => !hasEnded(upload)));
  return { list, readers, to, choose, add, clear };
}

export function hasEnded({ runId, problem }: Upload): boolean {
  return (runId ?? problem) !== undefined;
}

/** A dropped folder looks like a file until it is read. */
async function checkReadable(file: File): Promise<void> {
  const reader = file.stream().getReader();
  try {
    await reader.read();
    await reader.cancel();
  } catch {
    throw new Error('It cannot be read. If it is a folder, drop the files that are in it.');
  }
}
