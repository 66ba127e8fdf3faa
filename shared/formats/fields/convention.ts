export type DecimalMark = '.' | ',';
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** How one column of one file writes its values. Where a part is absent, only values that need no guess are read. */
export interface Convention {
  decimalMark?: DecimalMark;
  dateOrder?: DateOrder;
  /** Whether a bare number counts days, as in a spreadsheet. */
  serialDates?: boolean;
  /** Whether those days count from 1904, as in workbooks from early Macs. */
  counts1904?: boolean;
  /** The sign or code beside amounts of money. */
  currency?: string;
  timeZone?: string;
}

/** Why a value cannot be read. It is returned and not thrown, because a file may hold a million of them. */
export class Misfit {
  readonly message: string;

  constructor(message: string) {
    this.message = message;
  }
}
