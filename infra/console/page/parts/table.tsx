import { count } from '../format.ts';

/** A table's cell for a count. Zero fades, so that the others stand out. */
export function Amount({ of, alarming }: { of: number | undefined; alarming?: boolean }) {
  const tone = of ? (alarming ? 'bad' : '') : 'muted';
  return <td class={`number ${tone}`}>{of === undefined ? '–' : count(of)}</td>;
}

export function Headings({ texts, numbers }: { texts: string[]; numbers: string[] }) {
  return (
    <thead>
      <tr>
        {[...texts, ...numbers].map((name) => (
          <th key={name} scope="col" class={numbers.includes(name) ? 'number' : undefined}>
            {name}
          </th>
        ))}
      </tr>
    </thead>
  );
}
