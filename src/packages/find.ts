// Packages: folders whose package.json has a "lanwarden" section.
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import * as z from "zod";
import type { Settings } from "../config/schema.ts";
import { causeOf, Failure } from "../errors.ts";
import { realPath } from "../grants.ts";
import { listFolder } from "../logging/archive-names.ts";
import { type Home, isInside, shortPath } from "../paths.ts";
import { decodeText } from "../text/decode.ts";
import { advise } from "../values/nearest.ts";
import { quote } from "../values/text.ts";

/** The version of the script and plugin API. It grows when something is added; nothing is ever taken away. */
export const API_VERSION = 1;
export const PACKAGE_NAME = /^@[a-z\d][\w.-]*\/[a-z\d][\w.-]*$/;

const manifest = z.object({
  name: z.string("a name such as @acme/printers").regex(PACKAGE_NAME, "a name such as @acme/printers"),
  version: z.string("a version such as 1.0.0"),
  description: z.string("some text").optional(),
  lanwarden: z.strictObject(
    {
      api: z.int("the API version, 1").min(1).max(API_VERSION, `at most ${API_VERSION}: it needs a newer lanwarden`),
      script: z.string("a file").optional(),
      native: z.string("a file").optional(),
    },
    "the keys api, script and native",
  ),
});

export interface Package {
  name: string;
  version: string;
  description?: string;
  folder: string;
  /** What is loaded, and what an import of the package's name gives. */
  script?: string;
  native?: string;
}

function readPackage(folder: string, disabled: string[]): Package | [] {
  const file = join(folder, "package.json");
  const fail = (why: string): never => {
    throw new Failure(`${shortPath(file)}: ${why}`);
  };
  let json: { name?: string; lanwarden?: unknown } = {};
  try {
    const text = existsSync(file) ? decodeText(readFileSync(file)) : "";
    if (!/"lanwarden"\s*:/.test(text)) return [];
    json = JSON.parse(text);
  } catch (error) {
    fail(causeOf(error));
  }
  if (json.lanwarden === undefined) return [];
  try {
    return fromManifest(folder, json, fail);
  } catch (error) {
    // Disabling a package must be a way round all that is wrong with it.
    if (json.name && disabled.includes(json.name)) return { name: json.name, version: "", folder };
    throw error;
  }
}

function fromManifest(folder: string, json: unknown, fail: (why: string) => never): Package {
  const { data, error } = manifest.safeParse(json, { reportInput: true });
  if (!data)
    return fail(
      error.issues
        .map(
          ({ path, input, message }) =>
            `${path.join(".")} is ${input === undefined ? "missing" : quote(input)}; expected ${message}`,
        )
        .join(". "),
    );
  const inside = (part: string | undefined): string | undefined => {
    const path = part && resolve(folder, part);
    return !path || (isInside(folder, path) && existsSync(path))
      ? path
      : fail(`the package has no file ${quote(part)}`);
  };
  const { name, version, description, lanwarden } = data;
  return { name, version, description, folder, script: inside(lanwarden.script), native: inside(lanwarden.native) };
}

/** The packages on the search path. Of two with one name, the first counts. */
export function findPackages(home: Home, { path, disabled, native }: Settings["packages"]): Package[] {
  const below = (folder: string): string[] => listFolder(folder).map((name) => join(folder, name));
  const scoped = (folder: string): string[] =>
    below(folder)
      .filter((each) => /\/@[^/]+$/.test(each))
      .flatMap(below);
  const missing = path.find((each) => !existsSync(resolve(home.root, each)));
  if (missing)
    throw new Failure(`packages.path names ${quote(missing)}, but there is no ${resolve(home.root, missing)}`);
  const places = [join(home.site, "packages"), ...path.map((each) => resolve(home.root, each))];
  const folders = [
    ...places.flatMap((place) => [place, ...below(place), ...scoped(place)]),
    ...[home.site, home.root].flatMap((place) => scoped(join(place, "node_modules"))),
  ];
  const all = folders.map(realPath).flatMap((folder) => readPackage(folder, disabled));
  const found = all.filter(({ name }, i) => all.findIndex((other) => other.name === name) === i);
  const withNative = found.filter((each) => each.native).map(({ name }) => name);
  const unknown = native.find((name) => !withNative.includes(name) && !disabled.includes(name));
  if (unknown)
    throw new Failure(
      `packages.native names ${quote(unknown)}, but no such package has a native plugin; ${advise(unknown, withNative)}`,
    );
  return found;
}
