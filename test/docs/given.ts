/** What the manual's fragments take for granted. A block that has an import of its own gets only the values. */
export const IMPORTS = `
import { createGzip } from 'node:zlib';
import { SubscriptionFilter } from 'aws-cdk-lib/aws-sns';
import { SqsSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { field, fileTable, parameter, pipeline, resource, row, runContext, subPipeline, validate } from 'millrace';
import type { Stream } from 'millrace';
import { Millrace, PipelineStack } from 'millrace/cdk';
import { z } from 'zod';
`;

export const VALUES = `
import type { App, Stack, aws_dynamodb, aws_iam, aws_sqs } from 'aws-cdk-lib';
import type { Builder, Pipeline, Resource, Steps, Stream } from 'millrace';
import type { Millrace } from 'millrace/cdk';
import type { ZodType } from 'zod';

interface Service {
  notify(id: string, idempotencyKey?: string): Promise<void>;
  quote(order: Order, signal?: AbortSignal): Promise<number>;
  inStock(id: string): Promise<boolean>;
  priceAll(orders: Order[], signal: AbortSignal): Promise<(number | undefined)[]>;
  putAll(orders: Order[], signal: AbortSignal): Promise<void>;
  creditOf(customers: string[]): Promise<Map<string, number>>;
}

interface Connection {
  insert(tenant: string | undefined, order: Order): Promise<void>;
  close(): Promise<void>;
}

declare global {
  type Order = { id: string; customer: string; country: string; quantity: number; total: number };
  const Order: ZodType<Order>;
  const order: Order;
  const p: Builder;
  const orders: Stream<Order>;
  const steps: Steps<Order>;
  const definition: Pipeline;
  const api: Service;
  const backup: Service;
  const Database: Resource<Connection>;
  const fakeDatabase: Connection;
  function openDatabase(): Promise<Connection>;

  const app: App;
  const stack: Stack;
  const millrace: Millrace;
  const prices: aws_dynamodb.Table;
  const queue: aws_sqs.Queue;
  const erpRole: aws_iam.Role;
}
`;
