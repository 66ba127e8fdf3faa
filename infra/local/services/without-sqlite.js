/**
 * fauxqs imports `node:sqlite` for a persistence mode that the local cloud leaves off.
 * Node 20 lacks that module, and later versions print a warning about it.
 *
 * @type {import('node:module').ResolveHook}
 */
export const resolve = (specifier, context, nextResolve) => {
  if (specifier === 'node:sqlite' && context.parentURL?.includes('/fauxqs/')) {
    return { url: 'data:text/javascript,export const DatabaseSync = undefined', shortCircuit: true };
  }
  return nextResolve(specifier, context);
};
