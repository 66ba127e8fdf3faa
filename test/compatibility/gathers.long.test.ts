import { itEndsEachRunOf } from './stored.ts';

itEndsEachRunOf('gathers');
