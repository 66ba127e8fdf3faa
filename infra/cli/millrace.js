#!/usr/bin/env node
import { existsSync } from 'node:fs';

// It would be about this machine's Node version, which is not the one that is deployed.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

// A checkout runs its source, so that an edit counts at once. The package holds only the compiled files.
const source = new URL('main.ts', import.meta.url);
const compiled = new URL('../../dist/infra/cli/main.js', import.meta.url);
const isCheckout = existsSync(source);
if (isCheckout) {
  (await import('tsx/esm/api')).register();
} else if (!existsSync(compiled)) {
  console.error(
    'Millrace was installed from git with scripts turned off, so it was not built. ' +
      'Remove it and install it with --ignore-scripts=false, or install a tarball from "npm pack".',
  );
  process.exit(1);
}

/** @type {typeof import('./main.ts')} */
const { main } = await import((isCheckout ? source : compiled).href);
await main(process.argv);
