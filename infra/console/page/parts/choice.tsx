interface ChoiceProps<Value> {
  label: string;
  /** Leaves the label to screen readers. */
  quiet?: boolean;
  value: Value;
  choices: Value[];
  nameOf?: (value: Value) => string;
  onChoose: (value: Value) => void;
}

export function Choice<Value>({ label, quiet, value, choices, nameOf = String, onChoose }: ChoiceProps<Value>) {
  return (
    <label class="choice">
      {!quiet && label}
      <select
        aria-label={label}
        value={String(value)}
        onChange={({ currentTarget }) => onChoose(choices[currentTarget.selectedIndex]!)}
      >
        {choices.map((choice) => (
          <option key={String(choice)} value={String(choice)}>
            {nameOf(choice)}
          </option>
        ))}
      </select>
    </label>
  );
}
