import { vi } from 'vitest';
import { main } from '../../../../infra/cli/main.ts';

/** Runs the millrace command in this process, which spares each call the second that Node takes to load it. */
export async function command(...args: string[]) {
  const seen = { stdout: '', stderr: '' };
  const taps = (['stdout', 'stderr'] as const).map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((text) => {
      seen[stream] += String(text);
      return true;
    }),
  );
  try {
    await main(['node', 'millrace', ...args]);
    return { code: process.exitCode ?? 0, ...seen };
  } finally {
    process.exitCode = undefined;
    for (const tap of taps) tap.mockRestore();
  }
}

/** The answer of a command that has to succeed. */
export async function answer(...args: string[]) {
  const { code, stdout, stderr } = await command(...args, '--json');
  if (code !== 0) throw new Error(`millrace ${args.join(' ')} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}
