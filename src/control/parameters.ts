// Kinds of parameter that come as text from a command line or a URL, or typed from JSON.
import * as z from "zod";
import { parsed } from "../config/fields.ts";
import { MOMENT_EXPECTED, parseMoment } from "../values/moment.ts";

export const yesNo = z.union([z.boolean(), z.stringbool()], "true or false");

/** With `end`, a day stands for its last moment. */
export const moment = (end: boolean) => parsed(MOMENT_EXPECTED, (text) => parseMoment(text, Date.now() / 1000, end));

export const period = {
  since: moment(false).optional().describe("Seconds since the epoch, an ISO time, or an interval ago such as `2h`."),
  until: moment(true).optional().describe("Likewise."),
};
