import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch, tarball, useProject } from './project.ts';
import { SYNTH } from './shell.ts';

describe('an empty folder', () => {
  const project = useProject('empty');
  const runner = useProject('runner');

  it('becomes a project that runs on the file it was given, with Millrace from where its runner got it', async () => {
    const csv = ['zip;"it\'s ""odd""\nhere";__proto__;day;day', '01234;1,5;x;03/04/2026;', '10115;2;y;04/05/2026;z'];
    runner.write('my data.csv', csv.join('\n'));
    runner.write('package.json', {});
    await runner.run(['npm', 'install', tarball]);
    const file = join(runner.path, 'my data.csv');
    await runner.run(['npx', 'millrace', 'init', project.path, '--from', file]);
    await project.run('npm install');
    await project.run('npm start');

    expect(project.json('package.json').dependencies.millrace).toBe(`file:..${tarball.slice(scratch.length)}`);
    expect(project.read('out/sample.csv/records.jsonl').split('\n')[0]).toBe(
      '{"zip":"01234","it\'s \\"odd\\"\\nhere":1.5,"__proto__":"x","day":"2026-04-03","day_2":null}',
    );
    expect(await project.run('npm test')).toMatch(/Tests +1 passed/);
    expect(await project.run('npx tsc')).toBe('');
  });
});

describe('an existing CDK app, compiled to CommonJS by TypeScript 5', () => {
  const project = useProject('existing');
  const app = (imports, constructs) => `
    import { App, Stack, aws_dynamodb as dynamodb } from 'aws-cdk-lib';
    ${imports}
    const stack = new Stack(new App(), 'Shop');
    const partitionKey = { name: 'sku', type: dynamodb.AttributeType.STRING };
    const prices = new dynamodb.Table(stack, 'Prices', { partitionKey });
    ${constructs}`;

  it('takes the construct in three lines', async () => {
    project.write('package.json', { name: 'shop', devDependencies: { typescript: '~5.9' } });
    project.write('cdk.json', { app: 'node build/app.js' });
    project.write('tsconfig.json', {
      compilerOptions: { target: 'es2022', module: 'commonjs', strict: true, skipLibCheck: true, outDir: 'build' },
      include: ['bin'],
    });
    await project.run(['npm', 'install', tarball]);
    expect(await project.run('npx millrace init')).toContain(
      "new Millrace(this, 'Pipeline', { entry: 'pipeline.ts' });",
    );
    await project.run('npm install');

    const added = `const orders = new Millrace(stack, 'Pipeline', { entry: 'pipeline.ts' });
      prices.grantReadData(orders.functionOf('price'));`;
    project.write('bin/app.ts', app("import { Millrace } from 'millrace/cdk';", added));
    await project.run('npx tsc');
    await project.run(SYNTH);

    const resources = Object.values(project.json('cdk.out/Shop.template.json').Resources);
    const granted = resources.filter(
      (one) => one.Type === 'AWS::IAM::Policy' && JSON.stringify(one).includes('"Prices'),
    );
    expect(granted).toHaveLength(1);
  });
});
