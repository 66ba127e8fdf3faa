import { InvalidArgumentError, Option } from 'commander';

export function replyOption(): Option {
  return new Option('--reply <json>', 'what a request from ask() is approved with').argParser((json): unknown => {
    try {
      return JSON.parse(json);
    } catch {
      throw new InvalidArgumentError(`A reply is JSON, such as '{"slot":3}'.`);
    }
  });
}
