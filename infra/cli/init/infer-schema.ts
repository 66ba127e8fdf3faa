import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Convention } from '../../../shared/formats/fields/convention.ts';
import type { Field } from '../../../shared/formats/fields/field.ts';
import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { field, row } from '../../../shared/formats/index.ts';
import { quoted } from '../../../shared/formats/quoted.ts';
import type { ReadOptions } from '../../../shared/formats/read-options.ts';
import { UnreadableFile, type Layout, type SourceFile } from '../../../shared/formats/reading.ts';
import { cited } from '../../../shared/formats/schema/poll.ts';
import { count } from '../terminal.ts';
import type { ColumnProfile, FieldName } from './column-profile.ts';
import { profileFile, type FileProfile } from './profile-file.ts';
import { trySchema } from './try-schema.ts';

export interface InferredColumn {
  name: string;
  type: FieldName | 'nested';
  options: { optional?: true; blanks?: string[] };
}

export interface InferredSchema {
  columns: InferredColumn[];
  options: ReadOptions;
  /** The options that the file needs and does not settle, each with what to write if the guess is wrong. */
  guesses: Map<string, string>;
  notes: string[];
  /** What a run of the file comes to. Undefined when only its first rows were looked at. */
  expected: { records: number; rejected: number } | undefined;
}

interface Question {
  option: 'dateOrder' | 'decimalMark';
  types: FieldName[];
  choices: Convention[];
  guess: (layout: Layout) => { options: ReadOptions; advice: string };
}

const MARKS: Convention[] = [{ decimalMark: '.' }, { decimalMark: ',' }];

const QUESTIONS: Question[] = [
  {
    option: 'dateOrder',
    types: ['date', 'dateTime'],
    choices: [{ dateOrder: 'dmy' }, { dateOrder: 'mdy' }],
    guess: () => ({ options: { dateOrder: 'dmy' }, advice: "If 03/04 is the 4th of March, write 'mdy'." }),
  },
  {
    option: 'decimalMark',
    types: ['integer', 'decimal', 'exactDecimal', 'money'],
    choices: MARKS,
    // Semicolons stand between the fields where commas mark decimals.
    guess: ({ detected }) =>
      detected.delimiter === ';'
        ? { options: { decimalMark: ',' }, advice: "If 1,500 is fifteen hundred, write '.'." }
        : { options: { decimalMark: '.' }, advice: "If 1,500 is one and a half, write ','." },
  },
];

/** After this many values of one type, another kind of value is more likely a slip than the nature of the column. */
const CONVINCING = 10;

/**
 * Finds the narrowest schema that accepts every well-formed row of a file, and the options that reading it needs.
 *
 * @throws UnreadableFile
 */
export async function inferSchema(file: SourceFile, given: ReadOptions): Promise<InferredSchema> {
  const profile = await profileFile(file, given);
  const options = { ...given };
  const guesses: InferredSchema['guesses'] = new Map();
  const notes: string[] = [];
  const columnsUnder = (conventions: Layout['conventions'] = {}) =>
    profile.columns.map((column) => {
      const type = column.typeUnder({ ...conventionOf(column, conventions), ...options });
      // Its schema has to hold once the guess is put right.
      const mayHaveFractions = type === 'integer' && guesses.has('decimalMark') && column.ambiguous.decimalMark;
      return inferColumn(column, mayHaveFractions && fitting([column], MARKS).length > 1 ? 'decimal' : type, profile);
    });

  function guess({ option, guess: guessFor }: Question, doubt: string): void {
    const { options: guessed, advice } = guessFor(profile.layout);
    Object.assign(options, guessed);
    guesses.set(option, advice);
    notes.push(`${doubt} The pipeline guesses ${option}: '${options[option]}'. ${advice}`);
  }

  for (const question of QUESTIONS) {
    const { option, types, choices } = question;
    const asked = columnsUnder().filter(({ type }) => types.some((other) => other === type));
    if (asked.length === 0) continue;
    // The reader that a run uses is the judge of what is ambiguous.
    const judged = await surveyOrDoubt(file, asked, options);
    if (typeof judged === 'string') {
      guess(question, judged);
      continue;
    }

    // It settles conventions on fewer rows than were profiled, and rejects what is first ambiguous after those.
    const profiles = profile.columns.filter((column) => asked.some(({ name }) => name === column.name));
    // The option holds for the whole file, so any of its columns can settle it.
    const forAll = fitting(profiles, choices);
    const late = profiles.find((column) => {
      const settled = conventionOf(column, judged.conventions)?.[option];
      // The reader can take `1,500` for thousands by its column's type, which here is itself a guess.
      const isOpen = settled === undefined || (settled === '.' && forAll.length > 1);
      return column.ambiguous[option] && options[option] === undefined && isOpen;
    });
    if (!late) continue;
    const left = forAll.length > 0 ? forAll : fitting([late], choices);
    if (left.length === 1) Object.assign(options, left[0]);
    else guess(question, `Column ${quoted(late.name)} has ${cited(late.ambiguous[option]!)}, and no value settles it.`);
  }

  const { conventions, warnings } = await survey(file, columnsUnder(), options);
  const columns = columnsUnder(conventions);
  const layout = await survey(file, columns, options);
  const { warnings: ofRows, ...counts } = await trySchema(file, schemaOf(columns), options, layout);
  notes.push(...new Set([...profile.layout.warnings, ...warnings, ...ofRows]), ...notesOn(profile, columns));
  return { columns, options, guesses, notes, expected: profile.isWhole ? counts : undefined };
}

const conventionOf = ({ name }: ColumnProfile, conventions: Layout['conventions']) =>
  Object.hasOwn(conventions, name) ? conventions[name] : undefined;

const fitting = (columns: ColumnProfile[], choices: Convention[]) =>
  choices.filter((choice) => columns.every((column) => column.typeUnder(choice) !== 'text'));

function inferColumn(column: ColumnProfile, type: FieldName, { records }: FileProfile): InferredColumn {
  const blanks = type === 'text' ? [] : [...column.placeholders];
  const optional = column.filled < records || blanks.length > 0;
  return {
    name: column.name,
    type: column.isNested ? 'nested' : type,
    options: { ...(optional && { optional }), ...(blanks.length > 0 && { blanks }) },
  };
}

/** Stands for `z.unknown()`, as zod is not installed with Millrace. */
const ANYTHING: StandardSchemaV1 = {
  '~standard': { version: 1, vendor: 'millrace', validate: (value) => ({ value }) },
};

function schemaOf(columns: InferredColumn[]): StandardSchemaV1 {
  const fields = columns.map(({ name, type, options: own }): [string, StandardSchemaV1] => {
    if (type === 'nested') return [name, ANYTHING];
    const define: (options: InferredColumn['options']) => Field<unknown> = field[type];
    return [name, define(own)];
  });
  return row(Object.fromEntries(fields));
}

function survey(file: SourceFile, columns: InferredColumn[], options: ReadOptions): Promise<Layout> {
  return createFileReader(schemaOf(columns), options).survey(file);
}

async function surveyOrDoubt(file: SourceFile, columns: InferredColumn[], options: ReadOptions) {
  try {
    return await survey(file, columns, options);
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    return error.message.replace(/ Set the \w+ option to [^\n]{1,20}$/, '');
  }
}

function notesOn(profile: FileProfile, columns: InferredColumn[]): string[] {
  const notes = profile.columns.flatMap(({ name, spoiler }, index) => {
    const type = columns[index]?.type;
    if (type === 'money') return `Column ${quoted(name)} is money, which is read in hundredths: 12.50 becomes 1250.`;
    const isSlip = type === 'text' && spoiler && spoiler.after >= CONVINCING;
    return isSlip ? `Column ${quoted(name)} is text because of ${cited(spoiler)}.` : [];
  });
  if (profile.damaged > 0) {
    notes.push(`${count(profile.damaged, 'row')} cannot be read with any schema. A run lists them in rejected.jsonl.`);
  }
  if (!profile.isWhole) {
    const rows = count(profile.records + profile.damaged, 'row');
    notes.push(`The schema fits the first ${rows}. A later row that does not fit it is rejected, with the reason.`);
  }
  return notes;
}
