import { itEndsEachRunOf } from './stored.ts';

itEndsEachRunOf('ordered');
