import { useLayoutEffect } from 'preact/hooks';
import type { Snapshot } from '../protocol.ts';
import { count, time } from './format.ts';
import { Badge, type Tone } from './parts/badge.tsx';
import { Choice } from './parts/choice.tsx';
import { linkTo } from './state/address.ts';
import type { Connection } from './state/use-live.ts';
import { useStored } from './state/use-stored.ts';

const SECTIONS = { '': 'Overview', runs: 'Runs', approvals: 'Approvals' };
const THEMES = ['System', 'Light', 'Dark'];
const CONNECTIONS: Record<Connection, [Tone, string]> = {
  connecting: ['plain', 'Connecting'],
  live: ['good', 'Live'],
  reconnecting: ['warn', 'Reconnecting'],
  refused: ['bad', 'No access'],
};

interface HeaderProps {
  section: string;
  connection: Connection;
  snapshot: Snapshot | undefined;
}

export function Header({ section, connection, snapshot }: HeaderProps) {
  const [theme, setTheme] = useStored('theme', 'System');
  useLayoutEffect(() => void (document.documentElement.dataset.theme = theme), [theme]);
  const [tone, state] = CONNECTIONS[connection];
  const { waiting = 0, more = false } = snapshot?.approvals ?? {};

  return (
    <header class="top">
      <div class="brand">
        <img src="/icon.svg" alt="" width={24} height={24} />
        <span>Millrace</span>
        {snapshot && <strong>{snapshot.pipeline}</strong>}
      </div>
      <nav class="tabs" aria-label="Sections">
        {Object.entries(SECTIONS).map(([name, label]) => (
          <a key={name} href={linkTo(name)} aria-current={name === section ? 'page' : undefined}>
            {label}
            {name === 'approvals' && waiting > 0 && (
              <span class="counter warn">{count(waiting) + (more ? '+' : '')}</span>
            )}
          </a>
        ))}
      </nav>
      <div class="session">
        {snapshot?.identity && (
          <span class="identity" title={`Acting as ${snapshot.identity}`}>
            {snapshot.identity.split(':').at(-1)}
          </span>
        )}
        {snapshot && <time title="The server’s clock">{time(snapshot.now)}</time>}
        <span role="status" aria-label="Connection">
          <Badge tone={tone}>{state}</Badge>
        </span>
        <Choice label="Theme" quiet value={theme} choices={THEMES} onChoose={setTheme} />
      </div>
    </header>
  );
}
