/**
 * Kills a function's process and whatever it has started: each function leads a process group of its own.
 *
 * @param {number} leader
 * @param {NodeJS.Signals} signal
 */
export function killGroup(leader, signal = 'SIGKILL') {
  try {
    process.kill(process.platform === 'win32' ? leader : -leader, signal);
  } catch {
    // Every member has already ended.
  }
}
