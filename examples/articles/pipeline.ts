import { pipeline } from 'millrace';
import { z } from 'zod';
import { body, footer, header, page } from './html.ts';

const Draft = z.object({
  slug: z.string().regex(/^[a-z0-9-]+$/, 'expected lower-case letters, digits and hyphens'),
  title: z.string().trim().min(1),
  desk: z.string(),
  paragraphs: z.array(z.string()).min(1),
  tags: z.array(z.string()).default([]),
});

const Placement = z.object({ section: z.enum(['front', 'news', 'features']) });

export default pipeline('articles', (p) => {
  p.read(Draft)
    .parallel('prepare', {
      header: (drafts) => drafts.map(({ title, desk }) => header(title, desk)),
      body: (drafts) => drafts.map(({ paragraphs }) => body(paragraphs)),
      footer: (drafts) => drafts.map(({ tags }) => footer(tags)),
    })
    .ask('review', {
      timeout: '2d',
      request: (article) => ({ slug: article.slug, html: page(article) }),
      reply: Placement,
    })
    .stage('publish', (articles) =>
      articles.map(async (article, { store }) => ({
        name: `${article.reply.section}/${article.slug}.html`,
        blob: await store(page(article), 'text/html; charset=utf-8'),
      })),
    )
    .write('site', 'files');
});
