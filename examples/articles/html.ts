const WORDS_A_MINUTE = 200;

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function header(title: string, desk: string): string {
  return `<header><h1>${escaped(title)}</h1><p>From the ${escaped(desk)} desk</p></header>`;
}

export function body(paragraphs: string[]): string {
  const minutes = Math.ceil(paragraphs.join(' ').split(/\s+/).length / WORDS_A_MINUTE);
  return `<main><p>${minutes} min read</p>${paragraphs.map((text) => `<p>${escaped(text)}</p>`).join('')}</main>`;
}

export function footer(tags: string[]): string {
  return `<footer>${tags.map(escaped).join(', ')}</footer>`;
}

export function page(parts: Record<'title' | 'header' | 'body' | 'footer', string>): string {
  const head = `<!doctype html><meta charset="utf-8"><title>${escaped(parts.title)}</title>`;
  return `${[head, parts.header, parts.body, parts.footer].join('\n')}\n`;
}
