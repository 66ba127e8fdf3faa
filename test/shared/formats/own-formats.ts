import { UnreadableFile, type Format } from 'millrace';

/** `id=A&amount=12.50` on each line, under a comment. */
export const pairs: Format = {
  name: 'pairs',
  textOnly: true,
  reader: {
    line(text) {
      if (text.startsWith('#')) return undefined;
      if (!text.includes('=')) throw new Error('The line has no pair.');
      return Object.fromEntries(new URLSearchParams(text));
    },
  },
  writer: {
    contentType: 'text/plain',
    record: (record) => `${new URLSearchParams(record).toString()}\n`,
    async *join(texts, { columns }) {
      yield `# ${columns?.join(' ')}\n`;
      yield* texts();
    },
  },
};

/** A byte that gives the width of a record, and then records of that width: a number, big end first. */
export const packed: Format = {
  name: 'packed',
  reader: {
    async survey(file) {
      for await (const [width] of file.open(0, 1)) {
        if ((file.size - 1) % width !== 0) throw new UnreadableFile('The last record is cut short.');
        return { shape: { width }, first: { offset: 1, line: 1 }, detected: { width }, warnings: [] };
      }
      throw new UnreadableFile('The file has no width.');
    },
    async *cut(file, { width }, from, { records }) {
      for (let { offset, line } = from; offset < file.size; offset += records * width, line += records) {
        const chunks = [];
        const end = Math.min(file.size, offset + records * width);
        for await (const chunk of file.open(offset, end)) chunks.push(chunk);
        const next = end < file.size ? { offset: end, line: line + records } : undefined;
        yield { bytes: Buffer.concat(chunks), start: offset, line, next };
      }
    },
    parse: ({ bytes, line }, { width }) =>
      Array.from({ length: bytes.length / width }, (_, index) => ({
        line: line + index,
        value: { id: Buffer.from(bytes).readUIntBE(index * width, width) },
      })),
  },
};
