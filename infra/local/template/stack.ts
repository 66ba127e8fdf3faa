import type { SynthesizedStack } from './assembly.ts';
import type { Identity } from './identity.ts';
import { Resolver } from './resolver.ts';

export type Warn = (message: string) => void;

export interface Resource<Properties> extends Identity {
  logicalId: string;
  properties: Properties;
}

export interface Output {
  key: string;
  value: string;
  description?: string;
}

const WITHOUT_LOCAL_EFFECT = [
  /^AWS::(CDK|CloudWatch|KMS|Logs|XRay)::/,
  /^AWS::S3::BucketPolicy$/,
  /^AWS::SQS::Queue(Inline)?Policy$/,
  /^AWS::SNS::Topic(Inline)?Policy$/,
  /^AWS::Lambda::Permission$/,
];

/** A template with its references resolved. Each service takes the resources that it runs. */
export class Stack {
  readonly name: string;
  readonly region: string;
  readonly assets: Map<string, string>;
  readonly #template: SynthesizedStack['template'];
  readonly #resolver: Resolver;
  readonly #typesTaken = new Set<string>();

  constructor({ name, region, template, assets }: SynthesizedStack, endpoint: string) {
    this.name = name;
    this.region = region;
    this.assets = assets;
    this.#template = template;
    this.#resolver = new Resolver(template, { stackName: name, region, endpoint });
  }

  get id(): string {
    return this.#resolver.stackId;
  }

  /** `Properties` is the part of the type's CloudFormation schema that the caller reads; CDK has checked it. */
  resources<Properties>(...types: string[]): Resource<Properties>[] {
    for (const type of types) this.#typesTaken.add(type);
    return this.#existing()
      .filter(([, resource]) => types.includes(resource.Type))
      .map(([logicalId, resource]) => ({
        logicalId,
        ...this.#resolver.identity(logicalId),
        properties: this.#resolver.resolve(resource.Properties ?? {}) as Properties,
      }));
  }

  outputs(): Output[] {
    return Object.entries(this.#template.Outputs ?? {})
      .filter(([, output]) => this.#resolver.holds(output.Condition))
      .map(([key, { Value, Description }]) => ({
        key,
        value: String(this.#resolver.resolve(Value)),
        description: Description,
      }));
  }

  /** The resources that no service has taken, and whose absence may change what the stack does. */
  leftOut(): { logicalId: string; type: string }[] {
    return this.#existing()
      .map(([logicalId, { Type }]) => ({ logicalId, type: Type }))
      .filter(({ type }) => !this.#typesTaken.has(type) && !WITHOUT_LOCAL_EFFECT.some((known) => known.test(type)));
  }

  #existing() {
    const resources = Object.entries(this.#template.Resources ?? {});
    return resources.filter(([, resource]) => this.#resolver.holds(resource.Condition));
  }
}
