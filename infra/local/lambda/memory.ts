import { readFileSync } from 'node:fs';

/**
 * The memory of a process and its descendants, or 0 where there is no `/proc` to read it from.
 * Pages of the Node binary are left out, because each process would count them again.
 */
export function residentBytes(pid: number): number {
  const kilobytes = Number(/^RssAnon:\s*(\d+)/m.exec(read(`/proc/${pid}/status`))?.[1] ?? 0);
  const children = read(`/proc/${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  return children.map(Number).reduce((sum, child) => sum + residentBytes(child), kilobytes * 1024);
}

function read(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}
