/** The two overrides stay, since they show a reader the digits in another order than they have. */
const INVISIBLE = /(?![\u202d\u202e])\p{Default_Ignorable_Code_Point}/gu;

/** Drops zero-width spaces, direction marks and the like, which come with a value copied from a page or a chat. */
export function withoutInvisibles(text: string): string {
  return text.replace(INVISIBLE, '');
}
