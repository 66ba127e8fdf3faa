import { itEndsEachRunOf } from './stored.ts';

itEndsEachRunOf('steps');
