import { useState } from 'preact/hooks';
import { problemOf } from './api.ts';

/** Does one thing at a time for a button, and keeps why it went wrong. */
export function useAction() {
  const [state, setState] = useState<{ busy: boolean; problem?: string }>({ busy: false });

  function start(action: () => Promise<void>): void {
    if (state.busy) return;
    setState({ busy: true });
    action().then(
      () => setState({ busy: false }),
      (error: unknown) => setState({ busy: false, problem: problemOf(error) }),
    );
  }

  return { ...state, start };
}
