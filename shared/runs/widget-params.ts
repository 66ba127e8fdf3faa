/** What the dashboard hands to the widget's function. */
export interface WidgetParams {
  view: 'runs' | 'approvals';
  /** The ARN of each approval stage's state machine, for links to executions. */
  stateMachines: Record<string, string>;
}
