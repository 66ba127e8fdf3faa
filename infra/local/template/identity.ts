import { createHash } from 'node:crypto';
import { ACCOUNT } from './assembly.ts';

/** What CloudFormation knows a resource by: `Ref` gives `ref`, and `Fn::GetAtt` one of the attributes. */
export interface Identity {
  name: string;
  arn: string;
  ref: string;
  attributes: Record<string, string>;
}

export interface Place {
  stackName: string;
  region: string;
  endpoint: string;
}

interface Naming {
  /** The property through which a template may choose the name. */
  property: string;
  maxLength: number;
  identify(name: string, place: Place): Omit<Identity, 'name'>;
}

export const regionalArn = (service: string, region: string, resource: string): string =>
  `arn:aws:${service}:${region}:${ACCOUNT}:${resource}`;

const knownByName = (name: string, arn: string) => ({ arn, ref: name, attributes: { Arn: arn } });
const knownByArn = (arn: string, attributes: Record<string, string>) => ({ arn, ref: arn, attributes });

const NAMING: Record<string, Naming> = {
  'AWS::S3::Bucket': {
    property: 'BucketName',
    maxLength: 63,
    identify: (name) => knownByName(name.toLowerCase(), `arn:aws:s3:::${name.toLowerCase()}`),
  },
  'AWS::SQS::Queue': {
    property: 'QueueName',
    maxLength: 75,
    identify(name, { region, endpoint }) {
      const arn = regionalArn('sqs', region, name);
      const url = `${endpoint}/${ACCOUNT}/${name}`;
      return { arn, ref: url, attributes: { Arn: arn, QueueName: name, QueueUrl: url } };
    },
  },
  'AWS::SNS::Topic': {
    property: 'TopicName',
    maxLength: 250,
    identify(name, { region }) {
      const arn = regionalArn('sns', region, name);
      return knownByArn(arn, { TopicArn: arn, TopicName: name });
    },
  },
  'AWS::DynamoDB::Table': { property: 'TableName', maxLength: 255, identify: identifyTable },
  'AWS::DynamoDB::GlobalTable': { property: 'TableName', maxLength: 255, identify: identifyTable },
  'AWS::Lambda::Function': {
    property: 'FunctionName',
    maxLength: 64,
    identify: (name, { region }) => knownByName(name, regionalArn('lambda', region, `function:${name}`)),
  },
  'AWS::StepFunctions::StateMachine': {
    property: 'StateMachineName',
    maxLength: 80,
    identify(name, { region }) {
      const arn = regionalArn('states', region, `stateMachine:${name}`);
      return knownByArn(arn, { Arn: arn, Name: name });
    },
  },
  'AWS::IAM::Role': {
    property: 'RoleName',
    maxLength: 64,
    identify: (name) => knownByName(name, regionalArn('iam', '', `role/${name}`)),
  },
  'AWS::Logs::LogGroup': {
    property: 'LogGroupName',
    maxLength: 512,
    identify: (name, { region }) => knownByName(name, regionalArn('logs', region, `log-group:${name}:*`)),
  },
};

function identifyTable(name: string, { region }: Place): Omit<Identity, 'name'> {
  return knownByName(name, regionalArn('dynamodb', region, `table/${name}`));
}

/** Names a resource as CloudFormation would. `property` reads one of its resolved properties. */
export function identify(logicalId: string, type: string, property: (name: string) => unknown, place: Place): Identity {
  const naming = NAMING[type];
  const chosen = naming && property(naming.property);
  const suffix = property('FifoQueue') === true || property('FifoTopic') === true ? '.fifo' : '';
  const generated = shorten(`${place.stackName}-${logicalId}`, naming?.maxLength ?? 255) + suffix;
  const name = typeof chosen === 'string' ? chosen : generated;

  const service = type.split('::')[1]?.toLowerCase() ?? 'custom';
  const identity = naming?.identify(name, place) ?? knownByName(name, regionalArn(service, place.region, name));
  return { name, ...identity };
}

function shorten(name: string, maxLength: number): string {
  if (name.length <= maxLength) return name;
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 8);
  return name.slice(0, maxLength - hash.length) + hash;
}
