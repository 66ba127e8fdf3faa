import { useState } from 'preact/hooks';

/** A setting that the browser remembers. */
export function useStored<Value>(name: string, initial: Value): [Value, (value: Value) => void] {
  const key = `millrace.${name}`;
  const [value, setValue] = useState<Value>(() => JSON.parse(localStorage.getItem(key) ?? 'null') ?? initial);

  function store(next: Value): void {
    localStorage.setItem(key, JSON.stringify(next));
    setValue(next);
  }

  return [value, store];
}
