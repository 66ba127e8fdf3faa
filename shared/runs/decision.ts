export interface Decision {
  outcome: 'approved' | 'rejected' | 'expired' | 'withdrawn';
  by: string | null;
  comment: string | null;
  at: string;
  /** As JSON. Present when the approval asked for one. */
  reply?: string | undefined;
}
