import { Misfit } from './convention.ts';

/** How a spreadsheet shows, and so exports, a number of twelve digits or more. */
const SPREADSHEET_EXPONENT = /^\s*-?\d(?:[.,]\d{1,5})?E\+(?:1[1-9]|[2-9]\d)\s*$/;
/** With all the digits that a cell shows, and the length of a barcode or an account number. A measure is seldom so. */
const FILLS_THE_CELL = /^\s*-?\d[.,]\d{4,5}E\+1[1-9]\s*$/;

const CURE = 'Format the column as text or as a number, and export it again';

export const SHORTENED = new Misfit(`a spreadsheet has dropped its last digits. ${CURE}`);

/** @param otherwise what to do if the number is as its writer meant */
export const perhapsShortened = (otherwise: string) => ({
  finding: 'has a number with an exponent, whose last digits a spreadsheet has probably dropped',
  advice: `${CURE}. If no digit is missing, ${otherwise}.`,
});

export const mayBeShortened = (value: unknown) => typeof value === 'string' && SPREADSHEET_EXPONENT.test(value);
export const looksShortened = (value: unknown) => typeof value === 'string' && FILLS_THE_CELL.test(value);
