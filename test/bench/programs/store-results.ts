import { UpdateItemCommand } from '@aws-sdk/client-dynamodb';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { dynamodb, s3 } from './clients.ts';
import { textOf } from './retail-rules.ts';

/** Writes one object for each output that has any text. Nothing joins these parts. */
export async function putParts(name, outcomes) {
  const puts = ['lines', 'rejected'].map(async (output) => {
    const Body = textOf(outcomes, output);
    if (Body) await s3.send(new PutObjectCommand({ Bucket: process.env.BUCKET, Key: `${output}/${name}`, Body }));
  });
  await Promise.all(puts);
}

/** Adds to one item in one write, in attributes such as `lines:France`. */
export async function addTotals(id, totals) {
  const amounts = [...totals].flatMap(([country, total]) =>
    Object.entries(total).map(([figure, amount]) => ({ name: `${figure}:${country}`, amount })),
  );
  if (amounts.length === 0) return;
  const update = {
    TableName: process.env.TOTALS,
    Key: { id: { S: id } },
    UpdateExpression: `ADD ${amounts.map((_, at) => `#n${at} :v${at}`).join(', ')}`,
    ExpressionAttributeNames: Object.fromEntries(amounts.map(({ name }, at) => [`#n${at}`, name])),
    ExpressionAttributeValues: Object.fromEntries(amounts.map(({ amount }, at) => [`:v${at}`, { N: String(amount) }])),
  };
  await dynamodb.send(new UpdateItemCommand(update));
}
