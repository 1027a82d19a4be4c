// What a test's options ask for: its settings, its time zone and its start.
import type { TestOptions } from "../../scripts/test/index.ts";
import { openSite, Site, type SiteOptions } from "../engine/site.ts";
import { causeOf, Failure } from "../errors.ts";
import { advise } from "../values/nearest.ts";
import { quote } from "../values/text.ts";
import { parseTime } from "../values/time.ts";

const KEYS = ["settings", "start", "timeZone"] satisfies (keyof TestOptions)[];

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

/** A test is a script, perhaps a stranger's, so it cannot grant itself files or native plugins. */
function checkGrants(own: Site, tested: Site): void {
  const widened =
    JSON.stringify(own.settings.packages) !== JSON.stringify(tested.settings.packages) ||
    tested.grants.allowed.some((path) => !own.grants.allowed.includes(path)) ||
    own.grants.denied.some((path) => !tested.grants.denied.includes(path));
  if (widened)
    throw new Failure("a test's settings cannot change packages, or which files scripts may read; use --set for that");
}

/** It sets the time zone of the whole process, so tests run one at a time. */
export async function setUpTest(given: SiteOptions, options: TestOptions = {}): Promise<{ site: Site; time: number }> {
  const unknown = Object.keys(options).find((key) => !(KEYS as string[]).includes(key));
  if (unknown) throw new Failure(`a test has no option ${quote(unknown)}; ${advise(unknown, KEYS)}`);
  const { settings = {}, start = "2026-01-05 12:00", timeZone = "UTC" } = options;
  // Not the machine's, or a baseline would hold only where it was written.
  if (timeZone !== "UTC" && !isTimeZone(timeZone))
    throw new Failure(`timeZone is ${quote(timeZone)}; expected one such as Europe/Berlin`);
  process.env.TZ = timeZone;
  const time = parseTime(String(start));
  if (time === undefined) throw new Failure(`start is ${quote(start)}; expected a time such as 2026-01-05 12:00`);

  const own = Object.entries(settings).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  const tested = { ...given, set: [...given.set, "logs.writer=ascii", "logs.options={}", ...own] };
  try {
    if (own.length > 0) checkGrants(new Site(given), new Site(tested));
  } catch (error) {
    throw new Failure(causeOf(error).replace(/^--set\b/gm, "its settings"));
  }
  return { site: await openSite(tested), time };
}
