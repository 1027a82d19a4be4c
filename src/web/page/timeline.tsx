// When a host was up, as one bar for each of its addresses.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Stay } from "../../store/history.ts";
import { formatTime, localParts } from "../../values/time.ts";
import { now } from "./parts.tsx";

const SPANS = { Hour: 3600, Day: 86400, Week: 7 * 86400, Month: 30 * 86400, Year: 365 * 86400 };
const MAX_BARS = 8;

export function Timeline({ stays, firstSeen }: { stays: Stay[]; firstSeen: number }): VNode {
  const [span, setSpan] = useState(
    Object.values(SPANS).find((each) => each >= now() - firstSeen && each <= SPANS.Week) ?? SPANS.Week,
  );
  const end = now();
  const at = (time: number): number => Math.max(0, 100 - ((end - time) / span) * 100);
  const shown = stays.filter(({ until = end }) => until >= end - span);
  const addresses = [...new Set(shown.map(({ ip }) => ip))].slice(0, MAX_BARS);
  const ticks = [1, 0.75, 0.5, 0.25]
    .map((back) => localParts(end - span * back))
    .map(({ date, clock }) => (span > SPANS.Day ? date : clock.slice(0, 5)));
  return (
    <>
      <div class="chips">
        {Object.entries(SPANS).map(([name, seconds]) => (
          <button type="button" key={name} aria-pressed={seconds === span} onClick={() => setSpan(seconds)}>
            {name}
          </button>
        ))}
      </div>
      {addresses.length === 0 && <p class="muted">It was not up in this time.</p>}
      {addresses.map((ip) => {
        const own = shown.filter((stay) => stay.ip === ip);
        const share = own.reduce((sum, { since, until = end }) => sum + at(until) - at(since), 0);
        const percent = Math.min(100, Math.round((100 * share) / (100 - at(firstSeen) || 1)));
        const label = `${ip ?? "no address"}, up ${percent}% of ${at(firstSeen) > 0 ? "the time since it was first seen" : "this time"}`;
        return (
          <figure class="timeline" key={ip}>
            <figcaption>{label}</figcaption>
            <svg role="img" aria-label={label} viewBox="0 0 100 1" preserveAspectRatio="none">
              {own.map(({ since, until }) => (
                <rect
                  key={since}
                  x={Math.min(99.6, at(since))}
                  width={Math.max(0.4, at(until ?? end) - at(since))}
                  height="1"
                >
                  <title>{`${formatTime(since)} to ${until ? formatTime(until) : "now"}`}</title>
                </rect>
              ))}
            </svg>
          </figure>
        );
      })}
      <div class="ticks" aria-hidden="true">
        {[...ticks, "now"].map((tick) => (
          <span key={tick}>{tick}</span>
        ))}
      </div>
    </>
  );
}
