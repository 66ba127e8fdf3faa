/**
 * Kills a function's process and whatever it has started: each function leads a process group of its own.
 *
 * @param {number} leader
 */
export function killGroup(leader) {
  try {
    process.kill(process.platform === 'win32' ? leader : -leader, 'SIGKILL');
  } catch {
    // Every member has already ended.
  }
}
