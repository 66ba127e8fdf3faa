#!/usr/bin/env node
import { register } from 'tsx/esm/api';

// It would be about this machine's Node version, which is not the one that is deployed.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
register();
const { main } = await import('./main.ts');
await main(process.argv);
