const MIB = 1024 * 1024;

export const LIMITS = {
  fileBytes: 50 * 1024 * MIB,
  recordBytes: 8 * MIB,
  /** A longer line than a record may be is passed in one go, with nowhere to resume. */
  passedBytes: 1024 * MIB,
  columns: 5000,
  /** The header travels in every message. */
  headerBytes: 80 * 1024,
  jsonDepth: 200,
  /** Compressed data can only be resumed by decompressing it from its start, so its cost grows with the square. */
  decompressedBytes: 1024 * MIB,
  /** A workbook's cells point into one table of texts, which has to be held in memory. */
  sharedStringBytes: 128 * MIB,
  /** How far a survey reads for a byte that tells the encoding, or a value that settles a convention. */
  surveyBytes: 64 * MIB,
};

export function sizeInWords(bytes: number): string {
  if (bytes >= 1024 * MIB) return `${Number((bytes / 1024 / MIB).toFixed(1))} GiB`;
  return bytes >= MIB ? `${bytes / MIB} MiB` : `${bytes / 1024} KiB`;
}

/** How much is cut at a time when one process reads a whole file. */
export const SEGMENT = { records: 5000, bytes: 2 ** 20 };
