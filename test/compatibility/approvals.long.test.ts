import { itEndsEachRunOf } from './stored.ts';

itEndsEachRunOf('approvals');
