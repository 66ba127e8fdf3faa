import { useEffect, useState } from 'preact/hooks';
import { Icon } from './icon.tsx';

const TYPING_PAUSE_MS = 250;

/** Tells what to look for once the typing pauses, since a search can read a whole file. */
export function Search({ label, onSearch }: { label: string; onSearch: (text: string) => void }) {
  const [text, setText] = useState<string>();
  useEffect(() => {
    if (text === undefined) return undefined;
    const timer = setTimeout(() => onSearch(text.trim()), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);

  return (
    <label class="search">
      <Icon name="search" />
      <input type="search" aria-label={label} placeholder={label} onInput={(e) => setText(e.currentTarget.value)} />
    </label>
  );
}
