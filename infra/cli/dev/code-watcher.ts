import { dirname, resolve } from 'node:path';
import { watch } from 'chokidar';
import { build, type Plugin } from 'esbuild';
import { messageOf } from '../../../shared/records/errors.ts';
import { buildOptions } from '../../bundling/build-options.ts';
import { findPipelineFile } from '../../bundling/pipeline-file.ts';
import { say } from '../terminal.ts';

/** An editor's save can be several writes, and a change of branch is many. */
const QUIET_MS = 150;
const CODE = /\.([cm]?[jt]sx?|json)$/;

/** Notices changes to a pipeline file and to the project's files that it imports. */
export class CodeWatcher {
  readonly #entry: string;
  // Folders are watched, because many editors save by replacing the file.
  readonly #watcher = watch([], { depth: 0, ignoreInitial: true });
  #sources = new Set<string>();
  #builds = true;
  #timer: NodeJS.Timeout | undefined;
  #changed = false;
  #wake: () => void = () => undefined;

  constructor(entry: string) {
    this.#entry = findPipelineFile(entry);
    this.#watcher.on('error', (error) => say(`A change to the code may go unnoticed: ${messageOf(error)}`));
    this.#watcher.on('all', (_event, path) => {
      // A build can fail for want of a file, which is then not among the sources.
      if (!this.#sources.has(path) && (this.#builds || !CODE.test(path))) return;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => {
        this.#changed = true;
        this.#wake();
      }, QUIET_MS);
    });
  }

  /** Finds the files to watch. It comes before each load, so that a change during the load counts. */
  async survey(): Promise<void> {
    const sources = new Set([this.#entry]);
    const options = { ...buildOptions(), entryPoints: [this.#entry], write: false, plugins: [listInto(sources)] };
    this.#changed = false;
    this.#builds = await build(options).then(
      () => true,
      () => false,
    );
    this.#sources = sources;
    this.#watcher.add([...new Set([...sources].map((path) => dirname(path)))]);
  }

  async nextChange(signal: AbortSignal): Promise<void> {
    const wake = () => this.#wake();
    signal.addEventListener('abort', wake);
    if (!this.#changed && !signal.aborted) await new Promise<void>((woken) => (this.#wake = woken));
    signal.removeEventListener('abort', wake);
    signal.throwIfAborted();
  }

  close(): Promise<void> {
    clearTimeout(this.#timer);
    return this.#watcher.close();
  }
}

/** Unlike esbuild's metafile, this also gives the files of a build that fails. */
function listInto(sources: Set<string>): Plugin {
  return {
    name: 'list-sources',
    setup(plugin) {
      plugin.onResolve({ filter: /^millrace(\/|$)/ }, () => ({ external: true }));
      plugin.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
        if (/[\\/]node_modules[\\/]/.test(path)) return { contents: 'module.exports = {};' };
        sources.add(resolve(path));
        return undefined;
      });
    },
  };
}
