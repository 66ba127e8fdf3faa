/** Where a stage sent a record: on to a stage, gather or output of that name, or out with that reason. */
export interface Turn {
  kind: 'stage' | 'gather' | 'write' | 'end' | 'filtered';
  name?: string | undefined;
}

/** `lines` holds the first and last line of each unbroken stretch. */
type Stretches = Turn & { lines: number[] };

/** Notes which source lines went where, so that one row can be traced later. */
export class TurnLog {
  readonly #turns = new Map<unknown, Stretches>();

  note(turn: Turn, line: number): void {
    if (line === 0) return;
    // A consumer is one object for all records. Reasons are told apart by their text.
    const key = turn.kind === 'filtered' ? turn.name : turn;
    const lines = this.#turns.get(key)?.lines;
    if (!lines) this.#turns.set(key, { kind: turn.kind, name: turn.name, lines: [line, line] });
    else if (line === lines.at(-1)! + 1) lines[lines.length - 1] = line;
    else if (line !== lines.at(-1)) lines.push(line, line);
  }

  encode(): Buffer {
    return Buffer.from(JSON.stringify([...this.#turns.values()]));
  }
}

export function turnsOf(log: Buffer, line: number): Turn[] {
  const turns: Stretches[] = JSON.parse(log.toString());
  return turns
    .filter(({ lines }) => lines.some((first, index) => index % 2 === 0 && first <= line && line <= lines[index + 1]!))
    .map(({ kind, name }) => ({ kind, name }));
}
