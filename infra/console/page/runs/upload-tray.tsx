import { useLayoutEffect, useState } from 'preact/hooks';
import { bytes } from '../format.ts';
import { Icon } from '../parts/icon.tsx';
import { linkTo } from '../state/address.ts';
import { hasEnded, type Upload, type Uploads } from './use-uploads.ts';

/** Takes files that are dropped anywhere on the page, and shows how the uploads go. */
export function UploadTray({ uploads }: { uploads: Uploads }) {
  const { list, to, clear } = uploads;
  const dragging = useDropping(uploads);

  return (
    <>
      {dragging && (
        <div class="drop">
          <Icon name="upload" />
          {to === undefined ? 'This page cannot take files now' : `Drop to upload to “${to}”`}
        </div>
      )}
      {list.length > 0 && (
        <aside class="card tray" aria-label="Uploads">
          <div class="bar">
            <h3 class="grow">Uploads</h3>
            <button class="bare" aria-label="Clear finished uploads" disabled={!list.some(hasEnded)} onClick={clear}>
              <Icon name="close" />
            </button>
          </div>
          <ul aria-live="polite">{list.map(lineOf)}</ul>
        </aside>
      )}
    </>
  );
}

function lineOf(upload: Upload) {
  const { file, sent, runId, problem } = upload;
  return (
    <li>
      <span class="grow">
        {file.name} <span class="muted">{bytes(file.size)}</span>
      </span>
      {!hasEnded(upload) && <progress value={sent} aria-label={`Upload of ${file.name}`} />}
      {runId !== undefined && <a href={linkTo('runs', runId)}>Open run</a>}
      {problem !== undefined && <p class="bad">{problem}</p>}
    </li>
  );
}

/** Gives whether files are being held over the page. */
function useDropping({ add, to }: Uploads): boolean {
  // Every element that the pointer crosses is entered and left.
  const [depth, setDepth] = useState(0);

  useLayoutEffect(() => {
    const listening = new AbortController();
    function on(type: 'dragenter' | 'dragover' | 'dragleave' | 'drop', handle?: (files: File[]) => void): void {
      function listener(event: DragEvent): void {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        handle?.([...event.dataTransfer.files]);
      }
      addEventListener(type, listener, { signal: listening.signal });
    }

    on('dragenter', () => setDepth((was) => was + 1));
    on('dragleave', () => setDepth((was) => Math.max(0, was - 1)));
    on('dragover');
    on('drop', (files) => {
      setDepth(0);
      add(files);
    });
    return () => listening.abort();
  }, [to]);

  return depth > 0;
}
