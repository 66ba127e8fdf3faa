import type { Service } from '../gateway/reply.ts';
import type { Stack, Warn } from '../template/stack.ts';
import type { Fauxqs } from './fauxqs.ts';

interface Subscription {
  Protocol: string;
  Endpoint: string;
}

const TOPIC_ATTRIBUTES = ['FifoTopic', 'ContentBasedDeduplication'];
const SUBSCRIPTION_ATTRIBUTES = ['RawMessageDelivery', 'FilterPolicy', 'FilterPolicyScope'];

/** Creates the stack's topics and their subscriptions. */
export function snsService(stack: Stack, fauxqs: Fauxqs, warn: Warn): Service {
  const subscribe = (logicalId: string, topicArn: string, subscription: Subscription) => {
    const { Protocol, Endpoint } = subscription;
    const attributes = pick(subscription, SUBSCRIPTION_ATTRIBUTES);
    if (Protocol !== 'sqs' || !fauxqs.snsStore.subscribe(topicArn, Protocol, Endpoint, attributes)) {
      warn(`${logicalId}: this ${Protocol} subscription gets nothing. Only the stack's topics and queues connect.`);
    }
  };

  for (const topic of stack.resources<{ Subscription?: Subscription[] }>('AWS::SNS::Topic')) {
    fauxqs.snsStore.createTopic(topic.name, pick(topic.properties, TOPIC_ATTRIBUTES), undefined, stack.region);
    for (const inline of topic.properties.Subscription ?? []) subscribe(topic.logicalId, topic.arn, inline);
  }
  const subscriptions = stack.resources<Subscription & { TopicArn: string }>('AWS::SNS::Subscription');
  for (const { logicalId, properties } of subscriptions) subscribe(logicalId, properties.TopicArn, properties);

  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  return ({ input }) => fauxqs.send({ method: 'POST', url: '/', headers, body: input });
}

function pick(properties: object, names: string[]): Record<string, string> {
  const picked = Object.entries(properties).filter(([name]) => names.includes(name));
  return Object.fromEntries(
    picked.map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}
