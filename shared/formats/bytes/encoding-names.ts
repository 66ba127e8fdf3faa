/** Apart from UTF-16, each of these writes quotes and line breaks as ASCII does, so records can be cut undecoded. */
export const ENCODINGS = [
  'utf-8',
  'utf-16le',
  'utf-16be',
  'windows-874',
  'windows-1250',
  'windows-1251',
  'windows-1252',
  'windows-1253',
  'windows-1254',
  'windows-1255',
  'windows-1256',
  'windows-1257',
  'windows-1258',
  'iso-8859-2',
  'iso-8859-5',
  'iso-8859-7',
  'iso-8859-13',
  'iso-8859-15',
  'koi8-r',
  'koi8-u',
  'macintosh',
  'cp437',
  'cp850',
  'cp852',
  'cp866',
  'shift_jis',
  'euc-jp',
  'gb18030',
  'big5',
  'euc-kr',
] as const;

export type Encoding = (typeof ENCODINGS)[number];

const squeezed = (name: string) =>
  name
    .toLowerCase()
    .replace(/[-_ ]/g, '')
    .replace(/^(?:windows|win|ibm)/, 'cp');

const BY_NAME = new Map<string, Encoding>([
  ...ENCODINGS.map((name) => [squeezed(name), name] as const),
  ['utf16', 'utf-16le'],
  ['latin1', 'windows-1252'],
  ['iso88591', 'windows-1252'],
  ['iso88599', 'windows-1254'],
  ['latin2', 'iso-8859-2'],
  ['macroman', 'macintosh'],
  ['sjis', 'shift_jis'],
  ['cp932', 'shift_jis'],
  ['gbk', 'gb18030'],
  ['gb2312', 'gb18030'],
  ['cp936', 'gb18030'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
]);

export function encodingNamed(name: string): Encoding | undefined {
  return BY_NAME.get(squeezed(name));
}
