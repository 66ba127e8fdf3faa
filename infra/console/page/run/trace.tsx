import type { Trace, TraceEvent } from '../../../../shared/client/index.ts';
import { dateAndTime } from '../format.ts';
import { Badge } from '../parts/badge.tsx';
import { Fields } from '../parts/record.tsx';
import { Answered, Empty } from '../parts/states.tsx';
import { linkTo, pathOf } from '../state/address.ts';
import { useAnswer } from '../state/use-answer.ts';

interface TraceProps<Line> {
  runId: string;
  line: Line;
  edition: string;
}

export function TraceView({ runId, line, edition }: TraceProps<string | undefined>) {
  function follow(event: Event, form: HTMLFormElement): void {
    event.preventDefault();
    location.hash = linkTo('runs', runId, 'trace', Number(new FormData(form).get('line')));
  }

  return (
    <>
      <form class="bar" onSubmit={(event) => follow(event, event.currentTarget)}>
        <label class="choice">
          Line
          <input name="line" type="number" min={1} required defaultValue={line} />
        </label>
        <button type="submit">Trace</button>
      </form>
      {line === undefined ? (
        <Empty icon="search" title="Where is my row?">
          Give the line that it starts on, as an editor counts, to see each stage it passed and where it ended.
        </Empty>
      ) : (
        <Story runId={runId} line={line} edition={edition} />
      )}
    </>
  );
}

function Story({ runId, line, edition }: TraceProps<string>) {
  const answer = useAnswer<Trace>(pathOf('runs', runId, 'trace', line), edition);
  return (
    <Answered what="the trace" answer={answer}>
      {({ outcome, text, events, truncated }) => (
        <div class="story">
          <div class="line">
            <strong>Line {line}</strong>
            <Badge>{outcome}</Badge>
            <span>{text}</span>
            {outcome === 'waiting' && <a href={linkTo('approvals', runId)}>Go to the approvals</a>}
          </div>
          <ol aria-label="Trace">{events.map(itemOf)}</ol>
          {truncated && <p class="muted">More records start on this line than can be listed.</p>}
        </div>
      )}
    </Answered>
  );
}

function itemOf(event: TraceEvent) {
  const { kind, stage, text, at, revision } = event;
  return (
    <li data-kind={kind}>
      <div class="line">
        <span class="tag">{stage}</span>
        <span class="grow reason">{text}</span>
        {revision > 1 && <span class="muted">Revision {revision}</span>}
        {at !== null && <time class="muted">{dateAndTime(at)}</time>}
      </div>
      {'record' in event && <Fields record={event.record} />}
    </li>
  );
}
