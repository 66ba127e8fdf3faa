import { defineConfig } from 'vitest/config';

// The suite uploads files and decides approvals, so it never guesses where.
if (!process.env.MILLRACE_STACK) {
  console.error('Name the deployed retail stack first: MILLRACE_STACK=millrace-retail npm run test:deployed');
  process.exit(2);
}

export default defineConfig({
  test: { include: ['test/deployed/*.deployed.ts'], testTimeout: 600_000, hookTimeout: 120_000 },
});
