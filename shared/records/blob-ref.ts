/** Where a blob's bytes are. */
export interface BlobPlace {
  bucket: string;
  key: string;
  versionId?: string | undefined;
  eTag?: string | undefined;
}

/**
 * Bytes that stay in S3 while their record travels. Open them with `context.open(blob)`. It is a class so that no
 * uploaded JSON can pass for one.
 */
export class BlobRef {
  readonly bytes: number;
  readonly contentType: string | undefined;
  /** @internal */
  readonly place: BlobPlace;

  /** @internal */
  constructor(place: BlobPlace, bytes: number, contentType: string | undefined) {
    this.place = place;
    this.bytes = bytes;
    this.contentType = contentType;
  }

  /** Its place differs from attempt to attempt, so that is left out of results. */
  toJSON(): { bytes: number; contentType: string | undefined } {
    return { bytes: this.bytes, contentType: this.contentType };
  }
}

/** The record of `files()`, and what `write(name, 'files')` takes. */
export interface FileRecord {
  /** May hold slashes. Of an upload, it is the key after the stage's prefix. */
  name: string;
  blob: BlobRef;
}
