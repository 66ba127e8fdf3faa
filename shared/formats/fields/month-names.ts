// English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
const NAMES = [
  'january januar janvier enero gennaio janeiro januari',
  'february februar fevrier febrero febbraio fevereiro februari',
  'march marz mars marzo marco maart mrz mrt',
  'april avril abril aprile',
  'may mai mayo maggio maio mei',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'august aout agosto augustus',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december dezember decembre diciembre dicembre dezembro',
].map((names) => names.split(' '));

/** The month, from 1, that a name or the start of one stands for. NaN when there is none, or more than one. */
export function monthNamed(word = ''): number {
  const start = word.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  const matches = (names: string[]) => names.some((name) => name.startsWith(start));
  const index = NAMES.findIndex(matches);
  return index >= 0 && index === NAMES.findLastIndex(matches) ? index + 1 : NaN;
}
