export const CDK_APP = `import { App } from 'aws-cdk-lib';
import { PipelineStack } from 'millrace/cdk';

new PipelineStack(new App(), { entry: 'pipeline.ts' });
`;

export const CDK_JSON = `{
  "app": "npx tsx cdk-app.ts"
}
`;

/** These settings check the same files whether or not the package is of "type": "module". */
export const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2023",
    "lib": ["es2023"],
    "module": "preserve",
    "moduleResolution": "bundler",
    "types": ["node"],
    "strict": true,
    "allowImportingTsExtensions": true,
    "skipLibCheck": true,
    "noEmit": true
  },
  "exclude": ["node_modules", "cdk.out", "out"]
}
`;

export const IGNORED = ['node_modules/', 'cdk.out/', '/out/', '/input/'];
