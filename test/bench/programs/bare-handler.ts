import { dynamodb, s3, sqs } from './clients.ts';

/** The least that a function with a stage's three clients has to load. */
export const handler = async () => [s3, sqs, dynamodb].length;
