/** What an intercepted call sets or adds to an attribute of a ledger item, in DynamoDB's own form. */
export function valueWritten({ input }, attribute) {
  const term = new RegExp(`#${attribute} (?:= (?:if_not_exists\\(#\\w+, )?)?(:\\w+)`);
  const [, place] = term.exec(input?.UpdateExpression ?? '') ?? [];
  return place && input.ExpressionAttributeValues[place];
}
