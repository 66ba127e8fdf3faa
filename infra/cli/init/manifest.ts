import { isRecord } from '../../../shared/formats/fields/row.ts';
import { messageOf } from '../../../shared/records/errors.ts';
import { UsageError } from '../usage-error.ts';

const DEPENDENCY_LISTS = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies'] as const;
type List = 'scripts' | (typeof DEPENDENCY_LISTS)[number];
type Fields = Record<string, unknown> & Partial<Record<List, Record<string, string>>>;

/** What `npm init` writes for want of a test. */
const NO_TEST = 'echo "Error: no test specified" && exit 1';

/** A `package.json` that can only be added to. */
export class Manifest {
  readonly added: string[] = [];
  readonly #fields: Fields;
  readonly #original: string;

  constructor(text: string) {
    this.#original = text;
    try {
      this.#fields = JSON.parse(text.replace(/^\ufeff/, ''));
    } catch (error) {
      throw new UsageError(`package.json is not valid JSON: ${messageOf(error)}`);
    }
    if (!isRecord(this.#fields)) throw new UsageError('package.json must hold an object.');
    for (const list of ['scripts', ...DEPENDENCY_LISTS] as const) {
      if (!isRecord(this.#fields[list] ?? {})) throw new UsageError(`package.json: "${list}" must be an object.`);
    }
  }

  get name(): string | undefined {
    return typeof this.#fields.name === 'string' ? this.#fields.name : undefined;
  }

  /** With the indentation and line ends that it had. */
  get text(): string {
    const indent = /^[ \t]+(?=")/m.exec(this.#original)?.[0] ?? '  ';
    const text = `${JSON.stringify(this.#fields, null, indent)}\n`;
    return this.#original.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
  }

  versionOf(dependency: string): string | undefined {
    return DEPENDENCY_LISTS.map((list) => this.#fields[list]?.[dependency]).find((version) => version !== undefined);
  }

  addDependency(list: 'dependencies' | 'devDependencies', name: string, version: string): void {
    if (this.versionOf(name) !== undefined) return;
    const entries = Object.entries({ ...this.#fields[list], [name]: version });
    this.#fields[list] = Object.fromEntries(entries.sort(([a], [b]) => a.localeCompare(b, 'en')));
    this.added.push(name);
  }

  /** Gives the name that runs the command: `millrace:<name>` where the package has its own script of this name. */
  addScript(name: string, command: string, besideOwn = command): string {
    const scripts = (this.#fields.scripts ??= {});
    const isFree = (key: string) => scripts[key] === undefined || scripts[key] === NO_TEST;
    const key = isFree(name) || scripts[name] === command ? name : `millrace:${name}`;
    if (isFree(key)) {
      scripts[key] = key === name ? command : besideOwn;
      this.added.push(`the script "${key}"`);
    }
    return key;
  }
}
