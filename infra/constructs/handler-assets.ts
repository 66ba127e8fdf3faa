import { Code } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import type { Topology } from '../../shared/graph/description.ts';
import { bundleHandlers, type HandlerBundles, type HandlerKind, handlerKinds } from '../bundling/bundle-handlers.ts';

/** Set by `cdk synth --no-staging`, which makes the assembly point at assets where they lie. */
const NO_STAGING_CONTEXT = 'aws:cdk:disable-asset-staging';

export type Bundles = Pick<HandlerBundles, 'folderOf'>;
export type CodeOf = (kind: HandlerKind) => Code;

/** Lends a pipeline's bundles to `addFunctions`. A function copies its code into the assembly as it is created. */
export function withHandlerAssets<Result>(
  scope: Construct,
  { entry, topology, bundles: given }: { entry: string; topology: Topology; bundles: Bundles | undefined },
  addFunctions: (codeOf: CodeOf) => Result,
): Result {
  const own = given ? undefined : bundleHandlers(entry, handlerKinds(topology));
  const bundles = given ?? own!;
  const assets = new Map<HandlerKind, Code>();
  try {
    return addFunctions((kind) => {
      const code = assets.get(kind) ?? Code.fromAsset(bundles.folderOf(kind));
      assets.set(kind, code);
      return code;
    });
  } finally {
    if (!scope.node.tryGetContext(NO_STAGING_CONTEXT)) own?.remove();
  }
}
