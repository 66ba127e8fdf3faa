import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useAction } from '../state/use-action.ts';
import { Notice } from './states.tsx';

interface ConfirmProps {
  title: string;
  /** What the button that goes ahead says. */
  verb: string;
  danger?: boolean;
  act: (form: FormData) => Promise<void>;
  onClose: () => void;
  children: ComponentChildren;
}

/** Asks before what cannot be undone. It stays open, with the reason, when that goes wrong. */
export function Confirm({ title, verb, danger, act, onClose, children }: ConfirmProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const { busy, problem, start } = useAction();
  const close = () => dialog.current?.close();
  useLayoutEffect(() => dialog.current?.showModal(), []);

  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          start(() => act(new FormData(event.currentTarget)).then(close));
        }}
      >
        <h2>{title}</h2>
        {children}
        {problem !== undefined && <Notice tone="bad" title={problem} />}
        <footer>
          <button type="button" onClick={close}>
            Close
          </button>
          <button type="submit" class={danger ? 'danger' : 'primary'} aria-disabled={busy}>
            {busy && <span class="spinner" />}
            {verb}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
