import { appendFileSync, lstatSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** The folder that `init` fills. It replaces no file, and remembers what it did with each. */
export class ProjectFolder {
  readonly path: string;
  readonly written: string[] = [];
  readonly merged: { file: string; added: string[] }[] = [];
  readonly kept: string[] = [];

  constructor(path: string) {
    this.path = resolve(path);
  }

  create(): void {
    mkdirSync(this.path, { recursive: true });
  }

  /** A link that leads nowhere takes the name too. */
  has(file: string): boolean {
    return lstatSync(join(this.path, file), { throwIfNoEntry: false }) !== undefined;
  }

  read(file: string): Buffer | undefined {
    const path = join(this.path, file);
    return statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path) : undefined;
  }

  /** Whether the file would hold this content after `write`. */
  accepts(file: string, content: string | Buffer): boolean {
    return !this.has(file) || this.read(file)?.equals(Buffer.from(content)) === true;
  }

  write(file: string, content: string | Buffer): void {
    if (this.has(file)) return void this.kept.push(file);
    writeFileSync(join(this.path, file), content, { flag: 'wx' });
    this.written.push(file);
  }

  /** Writes a text that has all that the file has, and `added` besides. */
  merge(file: string, text: string, added: string[]): void {
    if (added.length === 0 || !this.read(file)) return this.write(file, text);
    writeFileSync(join(this.path, file), text);
    this.merged.push({ file, added });
  }

  /** Adds to `.gitignore` the folders that it does not name. */
  ignore(folders: string[]): void {
    const file = '.gitignore';
    const text = this.read(file)?.toString();
    const bare = (line: string) => line.trim().replace(/^\/|\/$/g, '');
    const named = new Set(text?.split('\n').map(bare));
    const added = folders.filter((folder) => !named.has(bare(folder)));
    const lines = added.map((folder) => `${folder}\n`).join('');
    if (text === undefined || added.length === 0) return this.write(file, lines);
    appendFileSync(join(this.path, file), text === '' || text.endsWith('\n') ? lines : `\n${lines}`);
    this.merged.push({ file, added });
  }
}
