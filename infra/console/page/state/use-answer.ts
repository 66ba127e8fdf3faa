import { useEffect, useState } from 'preact/hooks';
import { call, problemOf } from './api.ts';

export interface Answer<Data> {
  data?: Data | undefined;
  problem?: string | undefined;
  retry: () => void;
}

interface Kept<Data> extends Omit<Answer<Data>, 'retry'> {
  path: string;
  edition: string;
}

/**
 * Reads `path`, and again whenever `edition` changes. The last answer stays in view meanwhile. There is one request
 * at a time, so a slow answer still arrives while editions keep coming.
 */
export function useAnswer<Data>(path: string, edition = ''): Answer<Data> {
  const [kept, setKept] = useState<Kept<Data>>();
  const current = kept?.path === path ? kept : undefined;
  const outdated = current?.edition !== edition;

  useEffect(() => {
    if (!outdated) return undefined;
    let wanted = true;
    call<Data>('GET', path).then(
      (data) => wanted && setKept({ path, edition, data }),
      (error: unknown) => wanted && setKept({ path, edition, data: current?.data, problem: problemOf(error) }),
    );
    return () => void (wanted = false);
  }, [path, current, outdated]);

  return { data: current?.data, problem: current?.problem, retry: () => setKept(undefined) };
}
