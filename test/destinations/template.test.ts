import { addPipeline, newStack, synthesized } from '../infra/constructs/built-stack.ts';
import { createRequire } from 'node:module';
import { pipeline } from 'millrace';
import { beforeAll, expect, it } from 'vitest';

const { AwsSolutionsChecks } = createRequire(import.meta.url)('cdk-nag');

const FUNCTIONS = ['read', 'plain', 'staged', 'finish', 'dead-letter'];
const deliver = () => undefined;
const grantOf = (action) => [{ actions: [action], resources: ['arn:aws:s3:::partner/orders.json'] }];
const table = { partitionKey: { name: 'pk', type: 'string' }, actions: ['dynamodb:PartiQLInsert'] };

const { topology } = pipeline('orders', (p) => {
  const orders = p.read();
  const plain = { name: 'plain', needs: { queue: true, grants: grantOf('s3:PutObjectAcl') }, deliver };
  const staged = { name: 'staged', needs: { table, grants: grantOf('s3:PutObjectTagging') }, deliver, commit: deliver };
  orders.to('plain', plain, { environment: { PLAIN: 'a' } });
  orders.to('staged', staged, { environment: { STAGED: 'b' } });
});

let stack, millrace, built;
beforeAll(() => {
  stack = newStack();
  millrace = addPipeline(stack, topology);
  built = synthesized(stack);
});

const variablesOf = (name) => built.propertiesOf(millrace.functionOf(name)).Environment.Variables;

function resourcesOf(name, action) {
  const role = `<${built.idOf(millrace.functionOf(name).role)}>`;
  const policies = built.all('AWS::IAM::Policy').filter(({ Roles }) => Roles.includes(role));
  const statements = policies.flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
  return statements.flatMap(({ Action, Resource }) => ([Action].flat().includes(action) ? Resource : []));
}

it("grants a transaction's needs to the functions that end runs too, and a plain destination's to its own alone", () => {
  const allowed = (action) => FUNCTIONS.filter((name) => resourcesOf(name, action).length > 0);
  expect(allowed('s3:PutObjectAcl')).toEqual(['plain']);
  expect(allowed('s3:PutObjectTagging')).toEqual(['staged', 'finish', 'dead-letter']);
  expect(allowed('dynamodb:PartiQLInsert')).toEqual(['staged', 'finish', 'dead-letter']);
  expect(resourcesOf('finish', 'dynamodb:PartiQLInsert')).toEqual([expect.stringMatching(/stagedTable.*\.Arn/)]);
});

it('gives variables and addresses in the same way', () => {
  const having = (variable) => FUNCTIONS.filter((name) => variable in variablesOf(name));
  expect([having('PLAIN'), having('STAGED')]).toEqual([['plain'], ['staged', 'finish', 'dead-letter']]);
  const addresses = (name) => Object.keys(JSON.parse(variablesOf(name).MILLRACE_ADDRESSES ?? '{}')).join();
  expect(FUNCTIONS.map(addresses)).toEqual(['', 'plain', 'staged', 'staged', 'staged']);
});

it('passes cdk-nag', () => {
  expect(new AwsSolutionsChecks().validateScope(stack).violations).toEqual([]);
});

it('refuses two transactions that give one variable different values', () => {
  const clashing = pipeline('orders', (p) => {
    const orders = p.read();
    for (const HOST of ['north', 'south'])
      orders.to(HOST, { name: 'erp', deliver, commit: deliver }, { environment: { HOST } });
  });
  expect(() => addPipeline(newStack(), clashing.topology)).toThrow(
    'Stages "north" and "south" commit in one function, and give HOST different values.',
  );
});
