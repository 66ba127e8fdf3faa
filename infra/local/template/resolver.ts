import { randomUUID } from 'node:crypto';
import { ACCOUNT, type Template } from './assembly.ts';
import { identify, regionalArn, type Identity, type Place } from './identity.ts';

/** Evaluates a template's intrinsic functions. Names never depend on provisioning, so any order works. */
export class Resolver {
  readonly stackId: string;
  readonly #template: Template;
  readonly #place: Place;
  readonly #pseudoParameters: Map<string, unknown>;

  constructor(template: Template, place: Place) {
    this.#template = template;
    this.#place = place;
    this.stackId = regionalArn('cloudformation', place.region, `stack/${place.stackName}/${randomUUID()}`);
    this.#pseudoParameters = new Map<string, unknown>([
      ['AWS::AccountId', ACCOUNT],
      ['AWS::NoValue', undefined],
      ['AWS::NotificationARNs', []],
      ['AWS::Partition', 'aws'],
      ['AWS::Region', place.region],
      ['AWS::StackId', this.stackId],
      ['AWS::StackName', place.stackName],
      ['AWS::URLSuffix', 'amazonaws.com'],
    ]);
  }

  /** Whether something with this `Condition` exists. */
  holds(condition: string | undefined): boolean {
    return condition === undefined || this.resolve(this.#template.Conditions?.[condition]) === true;
  }

  identity(logicalId: string): Identity {
    const resource = this.#template.Resources?.[logicalId];
    if (!resource) throw new Error(`The template refers to "${logicalId}", which it does not define.`);
    return identify(logicalId, resource.Type, (name) => this.resolve(resource.Properties?.[name]), this.#place);
  }

  resolve(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.resolve(item)).filter((item) => item !== undefined);
    if (typeof value !== 'object' || value === null) return value;

    const entries = Object.entries(value);
    const [name, argument] = entries.length === 1 && entries[0] ? entries[0] : [''];
    if (name === 'Ref') return this.#ref(String(argument));
    if (name === 'Condition' && typeof argument === 'string') return this.holds(argument);
    if (name.startsWith('Fn::')) return this.#call(name, argument);
    const resolved = entries.map(([key, item]) => [key, this.resolve(item)]);
    return Object.fromEntries(resolved.filter(([, item]) => item !== undefined));
  }

  #call(name: string, argument: unknown): unknown {
    if (name === 'Fn::If') {
      const [condition, whenTrue, whenFalse] = list(argument);
      return this.resolve(this.holds(String(condition)) ? whenTrue : whenFalse);
    }
    const resolved = this.resolve(argument);
    const [first, second, third] = list(resolved);
    switch (name) {
      case 'Fn::GetAtt':
        return this.#attribute(list(resolved).join('.'));
      case 'Fn::Join':
        return list(second).join(String(first));
      case 'Fn::Split':
        return String(second).split(String(first));
      case 'Fn::Select':
        return list(second)[Number(first)];
      case 'Fn::Sub':
        return this.#substitute(String(first), new Map(Object.entries(second ?? {})));
      case 'Fn::FindInMap':
        return this.#template.Mappings?.[String(first)]?.[String(second)]?.[String(third)];
      case 'Fn::Base64':
        return Buffer.from(String(first)).toString('base64');
      case 'Fn::ToJsonString':
        return JSON.stringify(resolved);
      case 'Fn::Equals':
        return String(first) === String(second);
      case 'Fn::Not':
        return !first;
      case 'Fn::And':
        return list(resolved).every(Boolean);
      case 'Fn::Or':
        return list(resolved).some(Boolean);
      default:
        throw new Error(`The local cloud cannot evaluate ${name} of ${JSON.stringify(resolved)}.`);
    }
  }

  #ref(name: string): unknown {
    if (this.#pseudoParameters.has(name)) return this.#pseudoParameters.get(name);
    const parameter = this.#template.Parameters?.[name];
    if (!parameter) return this.identity(name).ref;
    if (parameter.Default === undefined) {
      throw new Error(`The parameter "${name}" needs a default value to run on the local cloud.`);
    }
    return parameter.Default;
  }

  #attribute(path: string): string {
    const [logicalId = '', ...attribute] = path.split('.');
    const { name, attributes } = this.identity(logicalId);
    // Attributes of things with no local effect, such as a key's ID, only have to be distinct.
    return attributes[attribute.join('.')] ?? [name, ...attribute].join('.');
  }

  #substitute(text: string, variables: Map<string, unknown>): string {
    return text.replace(/\$\{([^}]+)\}/g, (_, name: string) => {
      if (name.startsWith('!')) return `\${${name.slice(1)}}`;
      return String(variables.get(name) ?? (name.includes('.') ? this.#attribute(name) : this.#ref(name)));
    });
  }
}

/** CloudFormation and IAM both let a single value stand for a list of one. */
export function list<Item>(value: Item | Item[] | undefined): Item[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}
