/** Numbers the repeats, as in `name`, `name_2`, so that every column has a key of its own. */
export function uniqueNames(header: readonly string[]): string[] {
  const written = new Set(header);
  const counts = new Map<string, number>();
  return header.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && written.has(`${name}_${count}`)) count += 1;
    counts.set(name, count);
    return count === 1 ? name : `${name}_${count}`;
  });
}
