import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { causeOf } from "../../errors.ts";
import { decodeText } from "../../text/decode.ts";
import { DeliveryError } from "../message.ts";

/** A secret from the variable or the file that `SETTING_env` or `SETTING_file` names. It is read on each use. */
export function readSecret(
  setting: string,
  env: string | undefined,
  file: string | undefined,
  home: string,
): string | undefined {
  if (env !== undefined) {
    const value = process.env[env];
    if (!value) throw new DeliveryError("settings", `${setting}_env names ${env}, which is not set`, "channel");
    return value;
  }
  try {
    return file === undefined ? undefined : decodeText(readFileSync(resolve(home, file))).replace(/\n+$/, "");
  } catch (error) {
    throw new DeliveryError("settings", `cannot read ${setting}_file ${file}: ${causeOf(error)}`, "channel");
  }
}

/** The text without the secrets, which a server may echo back, also in base64. */
export function conceal(text: string, ...secrets: (string | undefined)[]): string {
  const forms = secrets.flatMap((secret) => (secret ? [secret, Buffer.from(secret).toString("base64")] : []));
  return forms.sort((a, b) => b.length - a.length).reduce((result, form) => result.replaceAll(form, "***"), text);
}
