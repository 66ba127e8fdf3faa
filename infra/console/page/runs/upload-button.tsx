import { useRef } from 'preact/hooks';
import { Choice } from '../parts/choice.tsx';
import { Icon } from '../parts/icon.tsx';
import type { Uploads } from './use-uploads.ts';

export function UploadButton({ uploads: { readers, to, choose, add } }: { uploads: Uploads }) {
  const input = useRef<HTMLInputElement>(null);
  if (to === undefined) return null;

  function take(picker: HTMLInputElement): void {
    add([...(picker.files ?? [])]);
    // Otherwise picking the same file again would not count as a change.
    picker.value = '';
  }

  return (
    <>
      {readers.length > 1 && <Choice label="Upload to" value={to} choices={readers} onChoose={choose} />}
      <input ref={input} type="file" multiple hidden onChange={({ currentTarget }) => take(currentTarget)} />
      <button class="primary" onClick={() => input.current?.click()}>
        <Icon name="upload" />
        Upload files
      </button>
    </>
  );
}
