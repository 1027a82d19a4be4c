import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export type Files = Record<string, string | Buffer>;

/** A temporary folder, to be lanwarden's home. */
export class Folder {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), "lanwarden-")));

  constructor(files: Files = {}) {
    this.write(files);
  }

  path(...parts: string[]) {
    return join(this.root, ...parts);
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
  }

  /** Empty if there is no such file. */
  read(name: string) {
    return existsSync(this.path(name)) ? readFileSync(this.path(name), "utf8") : "";
  }

  list(folder = ".") {
    return existsSync(this.path(folder)) ? readdirSync(this.path(folder)).sort() : [];
  }

  /** A TSV log's rows, with their fields as they are written. */
  rows(name: string): Record<string, string>[] {
    const lines = this.read(name).split("\n").slice(0, -1);
    const fields =
      lines
        .find((line) => line.startsWith("#fields"))
        ?.split("\t")
        .slice(1) ?? [];
    return lines
      .filter((line) => line[0] !== "#")
      .map((line) => Object.fromEntries(line.split("\t").map((value, i) => [fields[i], value])));
  }

  /** The rows of a running monitor's log. */
  log(name: string) {
    return this.rows(`logs/current/${name}.log`);
  }

  async mails(folder = "logs/mail") {
    const { simpleParser } = await import("mailparser");
    const names = this.list(folder).filter((name) => name.endsWith(".eml"));
    return Promise.all(names.map((name) => simpleParser(this.read(join(folder, name)))));
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }
}
