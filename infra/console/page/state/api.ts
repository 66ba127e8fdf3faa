import { storedToken } from './address.ts';

interface Sending {
  body?: string | Blob;
  /** Gets the share of the body that has been sent, from 0 to 1. */
  onProgress?: (share: number) => void;
}

/** Calls the console's server. It is not `fetch`, which cannot tell how far an upload has got. */
export function call<Answer>(method: 'GET' | 'POST', path: string, { body, onProgress }: Sending = {}) {
  return new Promise<Answer>((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, `/api/${path}`);
    request.responseType = 'json';
    request.setRequestHeader('authorization', `Bearer ${storedToken()}`);
    request.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded / Math.max(1, total));
    request.onerror = () => reject(new Error('The console does not answer. Check that the command is still running.'));
    request.onload = () => {
      if (request.status === 200) resolve(request.response);
      else reject(new Error(request.response?.error ?? `The console answered ${request.status}.`));
    };
    request.send(body);
  });
}

export function problemOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
