import { useEffect, useState } from 'preact/hooks';

const TOKEN_KEY = 'millrace.token';

/** Kept for this origin, so that a reload and a new tab work. It is worth nothing once the console has stopped. */
export function storedToken(): string {
  return localStorage.getItem(TOKEN_KEY) ?? '';
}

export function pathOf(...parts: (string | number)[]): string {
  return parts.map(encodeURIComponent).join('/');
}

export function linkTo(...parts: (string | number)[]): string {
  return `#/${pathOf(...parts)}`;
}

/** Takes the token out of the address, so that it is in no screenshot or copied link. */
function readAddress(): { token: string; route: string[] } {
  const given = /^#token=([\w-]+)$/.exec(location.hash)?.[1];
  if (given) {
    localStorage.setItem(TOKEN_KEY, given);
    history.replaceState(null, '', linkTo());
  }
  return { token: storedToken(), route: location.hash.split('/').slice(1).filter(Boolean) };
}

/** The token, and the parts of the path after `#`. A token that another tab is given works here too. */
export function useAddress(): ReturnType<typeof readAddress> {
  const [address, setAddress] = useState(readAddress);
  useEffect(() => {
    const listening = new AbortController();
    for (const event of ['hashchange', 'storage']) {
      addEventListener(event, () => setAddress(readAddress()), { signal: listening.signal });
    }
    setAddress(readAddress());
    return () => listening.abort();
  }, []);
  return address;
}
