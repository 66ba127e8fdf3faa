import type { ComponentChildren } from 'preact';
import type { Answer } from '../state/use-answer.ts';
import type { Tone } from './badge.tsx';
import { Icon, type IconName } from './icon.tsx';

interface Message {
  title: string;
  children?: ComponentChildren;
}

export function Empty({ icon, title, children }: Message & { icon: IconName }) {
  return (
    <div class="state">
      <Icon name={icon} />
      <h3>{title}</h3>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Loading({ what }: { what: string }) {
  return (
    <div class="state" role="status">
      <span class="spinner" />
      <p>Loading {what}…</p>
    </div>
  );
}

export function Notice({ tone, title, action, children }: Message & { tone: Tone; action?: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={tone === 'good' ? 'check' : 'alert'} />
      <div>
        <strong>{title}</strong>
        {children && <p>{children}</p>}
      </div>
      {action}
    </div>
  );
}

interface AnsweredProps<Data> {
  what: string;
  answer: Answer<Data>;
  children: (data: Data) => ComponentChildren;
}

/** Shows an answer once it is there, and until then that it is loading or why it is not. */
export function Answered<Data>({ what, answer: { data, problem, retry }, children }: AnsweredProps<Data>) {
  const again = <button onClick={retry}>Try again</button>;
  return (
    <>
      {problem !== undefined && (
        <Notice tone="bad" title={`Could not load ${what}.`} action={again}>
          {problem}
        </Notice>
      )}
      {data === undefined ? problem === undefined && <Loading what={what} /> : children(data)}
    </>
  );
}
