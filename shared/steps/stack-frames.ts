const MOST_FRAMES = 10;

/** Where an error was thrown, without its message, which may quote a record and so has no place in a log. */
export function framesOf(error: unknown): string[] {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return [];
  const isFrame = (line: string) => /^ {4}at .*:\d+:\d+\)?$/.test(line) && !String(error.message).includes(line);
  return error.stack
    .split('\n')
    .filter(isFrame)
    .slice(0, MOST_FRAMES)
    .map((line) => line.trim());
}
