import { hasManyDigits, losesDigits } from './fields/lost-digits.ts';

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

  toString(): string {
    return this.text;
  }

  toJSON(): number | string {
    return this.value;
  }

  /** As a field gets it from JSON: a number, unless that could stand for other digits too. */
  get value(): number | string {
    return hasManyDigits(this.text) || losesDigits(this.text) ? this.text : Number(this.text);
  }
}
