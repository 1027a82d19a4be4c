import type { Settings } from "../../config/schema.ts";
import { type ProgramError, runProgram } from "../../programs.ts";
import { type Channel, DeliveryError } from "../message.ts";
import { renderMail } from "./mime.ts";

/** From sysexits.h: bad data, no such user, no such host. */
const FOR_GOOD = [65, 67, 68];

export function sendmailChannel(mail: Settings["mail"], program: string, home: string): Channel {
  return {
    description: program,
    async send(message) {
      const { bytes } = await renderMail(message, mail, "unix");
      // -t takes the recipients from the headers, so that no address is ever an argument.
      await runProgram([program, "-t", "-oi"], { input: bytes, seconds: 60, cwd: home }).catch(
        (error: ProgramError) => {
          throw new DeliveryError(
            "sendmail",
            error.message,
            FOR_GOOD.includes(error.exitCode ?? 0) ? "permanent" : "channel",
          );
        },
      );
      return undefined;
    },
  };
}
