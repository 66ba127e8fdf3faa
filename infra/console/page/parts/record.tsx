const textOf = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));

/** A record's fields, as text. What is not an object is shown whole. */
export function Fields({ record }: { record: unknown }) {
  if (record === null || record === undefined) return null;
  if (typeof record !== 'object' || Array.isArray(record)) return <pre class="record">{textOf(record)}</pre>;
  return (
    <dl class="record">
      {Object.entries(record).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd class={value === '' || value === null ? 'blank' : undefined}>{textOf(value) || 'blank'}</dd>
        </div>
      ))}
    </dl>
  );
}
