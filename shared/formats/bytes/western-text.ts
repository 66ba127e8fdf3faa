const LETTER = 'A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœŸ';
const ACCENTED = 'À-ÖØ-öø-ÿŠšŽžŒœŸ';

/** What other code pages look like when they are read as Windows-1252. */
const SIGNS_OF_ANOTHER = [
  // Bytes that Windows-1252 leaves undefined.
  /\p{Surrogate}/u,
  // Cyrillic, Greek, Hebrew, Arabic and East Asian text has no ASCII letters between its own.
  /(?![€£¥’“”«»–—…•°\u00a0]{4})\P{ASCII}{4}/u,
  new RegExp(`^(?=.*[${ACCENTED}])(?!Ø$|ÅÅ$|àà?[»”…\u00a0]|[«“\u00a0]+[àÀéÉ]\u00a0?$)\\P{ASCII}{2,}$`, 'u'),
  // Polish letters, and those of DOS and the Macintosh, come out as signs in the middle of a word.
  new RegExp(`[${LETTER}][¡¢£¤¥¦§¨©ª«¬¯±²³¶¸¹º»¼½¾¿÷ƒ†‡ˆ‰‹›˜‚„][a-zà-öø-ÿ]`),
  /^[³¹¿£¯ˆƒ†‡‰]ó|^³[a-z]|[a-z]{3}[¹¿]$|[a-z][ŽŠŸŒ]|^[ƒˆ˜¤¦¨¯¸]/,
  /[A-Za-z][“”][a-zà-ÿ]|[A-Za-z]‚|Ÿ[a-z]|¥[A-Za-z]/,
  // Hungarian ő, Croatian ć and Romanian ş.
  /õ[rsd]?$|iæ$|^[ºª][a-z]+/,
  // Czech č, ě, ň, ř and ů, and Polish ę and ń, come out where no Western language has these letters.
  /[ìò][a-zà-ÿ]|[ìò]$(?<![a-z]{2}.)(?<!^[sdlSDLc].)|ø[áí]|[áí]ø|è[aiouíá]|^È[a-z]|eò$|ù[a-z]|ñ(?:sk|$)/,
  // No letter at all is a likelier meaning of FF and FE than ÿ and þ.
  /^[ÿþ]+$|ÿ$|^ÿ/,
];

/**
 * Whether words read as Windows-1252 look like a Western European language. Statistical detectors need far more text
 * than the few accented names in a typical table, and with less they are wrong both ways.
 */
export function isWesternText(words: string[]): boolean {
  const distinct = [...new Set(words.map((word) => word.slice(0, 100)))];
  const odd = distinct.filter((word) => SIGNS_OF_ANOTHER.some((sign) => sign.test(word)));
  return odd.length <= distinct.length / 10 && !looksTurkish(distinct.join(' '));
}

/** Turkish ı, ş and ğ come out as the Icelandic ý, þ and ð, but without the á, í, ó, ú and æ that go with those. */
function looksTurkish(text: string): boolean {
  const count = (letters: RegExp) => text.match(letters)?.length ?? 0;
  return count(/[ýþðÝÞÐ]/g) > 3 * count(/[áíóúæ]/gi);
}
