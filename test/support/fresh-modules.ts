import { vi } from 'vitest';

// Each test file gets our own modules and its environment afresh. Only packages are shared.
vi.resetModules();
vi.unstubAllEnvs();
