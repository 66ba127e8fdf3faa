import type { S3ClientConfig } from '@aws-sdk/client-s3';

/** What is left out comes from the environment, as for any AWS client. */
export interface AwsConfig extends Pick<S3ClientConfig, 'credentials' | 'profile'> {
  region?: string | undefined;
  endpoint?: string | undefined;
}

export function clientConfig(aws: AwsConfig): AwsConfig & Pick<S3ClientConfig, 'maxAttempts' | 'requestHandler'> {
  // By default the SDK would wait for a silent connection until the function is killed.
  return { maxAttempts: 6, requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 }, ...aws };
}
