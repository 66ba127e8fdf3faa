/** The part of a project that depends on its data. */
export interface Starter {
  /** The text of `pipeline.ts`. */
  pipeline: string;
  /** The text of the sample, or the file that is the sample. */
  sample: { text: string } | { path: string };
  /** The text of `pipeline.test.ts`, for a sample at this path. */
  test(sample: string): string;
  /** What the pipeline imports besides Millrace. */
  imports: string[];
  notes: string[];
}
