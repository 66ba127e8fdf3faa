import { losesDigits } from './fields/lost-digits.ts';

/** A number that is written with exactly these digits, such as `12.50`. */
export class Digits {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  /** A whole number of minor units, with its point put back. */
  static ofAmount(minor: number, decimals: number): Digits {
    const digits = String(Math.abs(minor)).padStart(decimals + 1, '0');
    const fraction = decimals === 0 ? '' : `.${digits.slice(-decimals)}`;
    return new Digits(`${minor < 0 ? '-' : ''}${digits.slice(0, digits.length - decimals)}${fraction}`);
  }

  /** As a field gets it from JSON: a number, unless that would change it. */
  get value(): number | string {
    const number = Number(this.text);
    return losesDigits(this.text) || Math.abs(number) > Number.MAX_SAFE_INTEGER ? this.text : number;
  }
}
