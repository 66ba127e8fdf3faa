import { knownOptions, oneOf, requireFunction, requireText } from '../graph/definition-error.ts';
import type { Awaitable } from '../records/errors.ts';
import type { Provision } from './provision.ts';

/** What is known of a run before any of it is read. */
export interface UploadInfo {
  bucket: string;
  key: string;
  bytes: number;
  /** The object's user metadata, with its names in lower case. */
  metadata: Record<string, string>;
}

export interface Provider<T> {
  setUp: () => Awaitable<T>;
  /** @default nothing */
  cleanUp?(value: T): unknown;
  /**
   * With `'instance'` it is set up once for each instance of a function, and cleaned up on SIGTERM, which Lambda sends
   * only to a function that has an extension. With `'parcel'` it is set up and cleaned up around each parcel.
   * @default 'instance'
   */
  lifetime?: 'instance' | 'parcel';
}

/** How a resource's value comes about. A run's context is derived from its upload. */
export type ResourceSource<T = unknown> = Provider<T> | { derive: (upload: UploadInfo) => Awaitable<T> };

/** Something that steps use and do not make themselves. A stage names it under `uses`. */
export class Resource<out T> {
  readonly name: string;
  /** @internal */
  readonly source: ResourceSource<T> | undefined;

  /** @internal */
  constructor(name: string, source: ResourceSource<T> | undefined) {
    requireText('The name of a resource', name);
    this.name = name;
    this.source = source;
  }

  /** For `provide`: sets the resource up this way. */
  from<Own extends T>(provider: Provider<Own>): Provision {
    return { token: this, value: checked(this.name, provider) };
  }

  /** For `provide`: gives steps this value. */
  is(value: T): Provision {
    return this.from({ setUp: () => value });
  }
}

export type Resources = Record<string, Resource<unknown>>;

/** What a step finds under `context.uses`. */
export type Used<Given extends Resources> = {
  [Name in keyof Given]: Given[Name] extends Resource<infer T> ? T : never;
};

/**
 * Declares a resource, such as a connection. Without a provider, the pipeline's `provide` has to name one.
 *
 * @example
 * const Database = resource('database', { setUp: () => connect(url), cleanUp: (db) => db.end() });
 * orders.sink('save', (order, { uses }) => uses.db.insert(order), { uses: { db: Database } });
 */
export function resource<T>(name: string, provider?: Provider<T>): Resource<T> {
  return new Resource(name, provider && checked(name, provider));
}

/**
 * Declares a value that follows from a run's upload. When `derive` throws, the run fails with that reason.
 *
 * @example
 * const Tenant = runContext('tenant', ({ key, metadata }) => ({ id: key.split('/')[1], plan: metadata.plan }));
 */
export function runContext<T>(name: string, derive: (upload: UploadInfo) => Awaitable<T>): Resource<T> {
  requireFunction(`Run context "${name}"`, derive);
  return new Resource(name, { derive });
}

function checked<T>(name: string, provider: Provider<T>): Provider<T> {
  const where = `Resource "${name}"`;
  knownOptions(where, provider, ['setUp', 'cleanUp', 'lifetime']);
  requireFunction(`${where}: setUp`, provider.setUp);
  if ('cleanUp' in provider) requireFunction(`${where}: cleanUp`, Reflect.get(provider, 'cleanUp'));
  oneOf(`${where}: lifetime`, provider.lifetime ?? 'instance', ['instance', 'parcel']);
  return provider;
}
