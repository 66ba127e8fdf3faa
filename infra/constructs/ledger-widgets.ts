import { CustomWidget, type IWidget } from 'aws-cdk-lib/aws-cloudwatch';
import { Construct } from 'constructs';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import type { WidgetParams } from '../../shared/ledger/deployment.ts';
import type { Dataflow, DataflowProps } from './dataflow.ts';
import { grantListing } from './grants.ts';
import { Worker } from './worker.ts';

export interface LedgerWidgetsProps extends Pick<DataflowProps, 'storage' | 'codeOf' | 'hosting'> {
  dataflow: Dataflow;
}

const TITLES = { runs: 'Recent runs', approvals: 'Waiting approvals' };

/** The dashboard's lists of runs and approvals. The viewer's browser invokes the function, as the viewer. */
export class LedgerWidgets extends Construct {
  readonly worker: Worker;
  private readonly stateMachines: WidgetParams['stateMachines'];

  constructor(scope: Construct, id: string, { storage, codeOf, hosting, dataflow }: LedgerWidgetsProps) {
    super(scope, id);
    this.worker = new Worker(this, 'Worker', {
      ...hosting,
      name: 'widget',
      code: codeOf('widget'),
      settings: { memoryMb: 512, timeoutSeconds: 30, environment: {} },
      variables: {
        [ENVIRONMENT.ledger]: storage.ledger.tableName,
        [ENVIRONMENT.outputBucket]: storage.outputBucket.bucketName,
      },
    });
    grantListing(this.worker, storage);
    const machines = [...dataflow.stateMachines].map(([stage, machine]) => [stage, machine.stateMachineArn]);
    this.stateMachines = Object.fromEntries(machines);
  }

  row(width: number): IWidget[] {
    const { stateMachines } = this;
    const views: WidgetParams['view'][] = Object.keys(stateMachines).length > 0 ? ['runs', 'approvals'] : ['runs'];
    return views.map(
      (view) =>
        new CustomWidget({
          title: TITLES[view],
          functionArn: this.worker.function.functionArn,
          params: { view, stateMachines } satisfies WidgetParams,
          width: width / views.length,
          height: 7,
          updateOnResize: false,
          updateOnTimeRangeChange: false,
        }),
    );
  }
}
