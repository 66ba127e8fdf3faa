import { byLine } from '../lines/reader.ts';
import type { Shape } from '../reading.ts';
import { textReader } from '../text-reader.ts';
import { jsonFraming } from './json-framing.ts';
import { jsonLinesFraming } from './json-lines-framing.ts';
import { parseJsonLines, parseJsonValues } from './parse-json.ts';
import { surveyJson } from './survey-json.ts';

const PATH_UNUSED = 'The file is JSON Lines, so each line is a record, and the path option is not used.';

export const jsonLinesReader = textReader({
  surveyHead: async (head, storage, { options }) => ({
    ...byLine('jsonl', head, storage),
    warnings: options.path?.length ? [PATH_UNUSED] : [],
  }),
  framing: () => ({ framing: jsonLinesFraming }),
  parse: (segment, shape, { columns, schema, options }) =>
    parseJsonLines(segment, shape, columns, { ...options, schema }),
});

export const jsonReader = textReader<Shape & { format: 'json' }>({
  async surveyHead(head, storage, { columns, options }) {
    const { within, first } = await surveyJson(head, columns, options);
    return { shape: { format: 'json', within, ...storage }, first, detected: { format: 'json' }, warnings: [] };
  },
  framing: ({ within }) => ({ framing: jsonFraming(within) }),
  parse: (segment, shape, { columns, schema, options }) =>
    parseJsonValues(segment, shape, columns, { ...options, schema }),
});
