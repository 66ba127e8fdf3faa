import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Alias, Key } from 'aws-cdk-lib/aws-kms';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { RemovalPolicy, Stack } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';

/** Where a pipeline announces finished runs and alarms. */
export class Topics extends Construct {
  readonly finished: Topic;
  readonly alarms: Topic;

  constructor(scope: Construct, id: string) {
    super(scope, id);

    const managedKey = Alias.fromAliasName(this, 'ManagedKey', 'alias/aws/sns');
    this.finished = new Topic(this, 'Finished', { masterKey: managedKey, enforceSSL: true });

    // CloudWatch cannot use the AWS-managed key, whose policy nobody can change.
    const alarmKey = new Key(this, 'AlarmKey', { enableKeyRotation: true, removalPolicy: RemovalPolicy.DESTROY });
    this.alarms = new Topic(this, 'Alarms', { masterKey: alarmKey, enforceSSL: true });

    // In a key's own policy, "*" means that key.
    alarmKey.addToResourcePolicy(this.allowCloudWatch(['kms:Decrypt', 'kms:GenerateDataKey*'], '*'));
    // The TLS rule replaces the topic's default policy, which is what lets alarms publish.
    this.alarms.addToResourcePolicy(this.allowCloudWatch(['sns:Publish'], this.alarms.topicArn));
  }

  private allowCloudWatch(actions: string[], resource: string): PolicyStatement {
    return new PolicyStatement({
      principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
      actions,
      resources: [resource],
      conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(this).account } },
    });
  }
}
