const SIGN_IN = 'Sign in (for example with "aws sso login"), or choose a profile with --profile or AWS_PROFILE.';

const NO_CREDENTIALS = /^(Credentials|Token)ProviderError$/;
const BAD_CREDENTIALS =
  /^(ExpiredToken|InvalidClientTokenId|UnrecognizedClient|InvalidAccessKeyId|SignatureDoesNotMatch|InvalidSignature)/;
const UNREACHABLE = /^(ECONNREFUSED|ECONNRESET|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH)$/;

/** What to tell a person about an error of the AWS SDK, or undefined for any other error. */
export function awsProblem(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const { name, message } = error;
  if (message === 'Region is missing')
    return 'No AWS region is set. Give --region, or set AWS_REGION or the profile’s.';
  if (message.startsWith('Region not accepted')) return message;
  if (NO_CREDENTIALS.test(name)) return `No AWS credentials were found: ${message}\n${SIGN_IN}`;
  if (!('$metadata' in error)) return undefined;

  if (BAD_CREDENTIALS.test(name)) return `AWS refused the credentials: ${message}\n${SIGN_IN}`;
  if (name.startsWith('AccessDenied'))
    return `AWS denied a request: ${message}\ndocs/deploy.md lists what an operator needs.`;
  const code = 'code' in error ? String(error.code) : '';
  if (UNREACHABLE.test(code) || name === 'TimeoutError') return `AWS could not be reached: ${message || code}`;
  return `AWS answered ${name}: ${message}`;
}
