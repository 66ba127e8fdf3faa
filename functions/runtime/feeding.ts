import { ENVIRONMENT } from '../../shared/runs/environment.ts';

export interface Feeder {
  bucket: string;
  file: string;
  stage: string;
  /** Whether the file comes with the units of its amounts. */
  units?: boolean;
}

/** The pipeline that feeds this one from that output bucket. */
export function feederIn(bucket: string | undefined): Feeder | undefined {
  const feeders: Feeder[] = JSON.parse(process.env[ENVIRONMENT.feeders] ?? '[]');
  return feeders.find((feeder) => feeder.bucket === bucket);
}

/** This pipeline's outputs that another reads money from. */
export function fedOutputs(): string[] {
  return process.env[ENVIRONMENT.fedOutputs]?.split(',') ?? [];
}
