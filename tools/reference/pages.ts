// The pages of docs/ that are made from the source.
import { listSettings } from "../../src/config/catalogue.ts";
import { zeekType } from "../../src/logging/formats/ascii.ts";
import { HEALTH_NOTES } from "../../src/protocol/report.ts";
import { METRICS } from "../../src/web/metrics.ts";
import { OTHER_ROUTES, ROUTES } from "../../src/web/routes.ts";
import { type Declaration, resolveMember } from "./declarations.ts";
import { api, commands, describeScripts, events, fullName, optionTypes } from "./surface.ts";

const code = (text: string): string => (text.includes("`") ? `\`\` ${text} \`\`` : `\`${text}\``);

function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => "---"), ...rows]
    .map((row) => `| ${row.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

function page(title: string, ...parts: string[]): string {
  return `${["<!-- Made from the source by npm run docs. -->", `# ${title}`, ...parts.filter(Boolean)].join("\n\n")}\n`;
}

function settingsPage(): string {
  const all = listSettings();
  const sections = all
    .filter(({ path }) => !path.includes("."))
    .flatMap(({ path: name }) => {
      const own = all.filter(({ path, description }) => description && `${path}.`.startsWith(`${name}.`));
      const shown = (value: unknown): string =>
        value === undefined || /^(\[\]|\{\})$/.test(JSON.stringify(value))
          ? ""
          : code(Array.isArray(value) ? `[${value.join(", ")}]` : String(value));
      return [
        `## ${name}`,
        table(
          ["Setting", "Default", "Meaning"],
          own.map((each) => [code(each.path), shown(each.default), each.description ?? ""]),
        ),
      ];
    });
  const intro = `Settings live in \`site/config.yaml\`. \`--set a.b=VALUE\` overrides one, and \`lanwarden config\` prints those in force.
An interval is seconds, or text such as \`300ms\`, \`5min\` or \`7d\`. A size is bytes, or text such as \`512MB\`.
A list of one item needs no brackets. Paths are relative to the home.`;
  return page("Settings", intro, ...sections);
}

async function logsPage(): Promise<string> {
  const { logs } = await describeScripts();
  const parts = logs.flatMap(({ id, path, doc, columns }, i) => {
    const twin = logs.slice(0, i).find((other) => JSON.stringify(other.columns) === JSON.stringify(columns));
    const rows = columns.map((column) => [code(column.name), zeekType(column), column.doc ?? ""]);
    return [
      `## ${path}.log`,
      `${doc} Its stream is ${code(id)}.`,
      twin ? `It has the columns of ${twin.path}.log.` : table(["Column", "Type", "Meaning"], rows),
    ];
  });
  return page(
    "Log columns",
    "A log's file appears with its first row. In a cluster, reporter.log and loaded_scripts.log end with a column `node`.",
    ...parts,
  );
}

function describe({ name, signature, doc, example, members }: Declaration): string[] {
  const rows = members
    .map(resolveMember)
    .map((member) => [
      code(member.signature),
      [member.doc, member.example && code(member.example)].filter(Boolean).join("<br>"),
    ]);
  const heritage = /\bextends ([A-Z]\w+) \{/.exec(signature)?.[1];
  const block = rows.length > 0 ? table(["Member", "Meaning"], rows) : `\`\`\`ts\n${signature}\n\`\`\``;
  return [
    `### ${name}`,
    [doc, heritage && `It also has the members of [${heritage}](#${heritage.toLowerCase()}).`]
      .filter(Boolean)
      .join(" "),
    block,
    example ? `Example: ${code(example)}` : "",
  ];
}

function apiPage(): string {
  const all = api().filter(({ name }) => name !== "Events");
  const isValue = ({ signature }: Declaration): boolean => /^(const|function)/.test(signature);
  return page(
    "Script API",
    'All of this is imported from `"lanwarden"`. [Scripting](scripting.md) explains the model.',
    "## Events",
    table(
      ["Event", "Payload", "Raised when"],
      events().map(({ name, signature, doc }) => [
        code(name),
        code(
          signature
            .replace(/^\w+: /, "")
            .replace("Record<string, never>", "{}")
            .replace("; }", " }"),
        ),
        doc,
      ]),
    ),
    "## Notes that lanwarden raises itself",
    table(
      ["Note", "Meaning"],
      Object.entries(HEALTH_NOTES).map(([note, meaning]) => [code(note), meaning]),
    ),
    "## Functions and objects",
    ...all.filter(isValue).flatMap(describe),
    "## Types",
    ...[...all.filter((each) => !isValue(each)), ...optionTypes()].flatMap(describe),
  );
}

function commandsPage(): string {
  const parts = commands().flatMap((command) => {
    const flags = command.options.map(({ flags, description }) => [code(flags), description]);
    const usage = [
      fullName(command),
      ...command.registeredArguments.map(
        (each) =>
          `${each.required ? "" : "["}${each.name().toUpperCase()}${each.variadic ? "..." : ""}${each.required ? "" : "]"}`,
      ),
    ];
    const text = command
      .description()
      .replace(/^./, (first) => first.toUpperCase())
      .replace(/\.?$/, ".");
    return [
      `## ${usage.join(" ")}`,
      command.parent ? text : "These flags go with every command.",
      flags.length > 0 ? table(["Flag", "Meaning"], flags) : "",
    ];
  });
  return page(
    "Commands",
    "Results go to stdout and diagnostics to stderr. The exit status is 0, 1 for a failure, or 2 for bad usage.",
    ...parts,
  );
}

function routesPage(): string {
  const rows = ROUTES.map(({ method, path, summary, parameters }) => [
    code(`${method} ${path}`),
    summary,
    Object.keys(parameters.shape).map(code).join(", "),
  ]);
  return page(
    "HTTP routes and metrics",
    "[The HTTP API and the web page](http.md) says how to switch these on and log in. Parameters are in the query of a GET, and otherwise in a JSON body.",
    table(
      ["Route", "Does", "Parameters"],
      [...rows, ...Object.entries(OTHER_ROUTES).map(([path, [, summary]]) => [code(`GET ${path}`), summary, ""])],
    ),
    "## Metrics",
    table(
      ["Metric", "Meaning"],
      [
        ...Object.entries(METRICS).map(([name, [help]]) => [code(`lanwarden_${name}`), help]),
        [code("lanwarden_script_NAME"), "What scripts count with `Metrics`."],
      ],
    ),
  );
}

/** By file name in docs/. */
export async function referencePages(): Promise<Record<string, string>> {
  return {
    "settings.md": settingsPage(),
    "log-columns.md": await logsPage(),
    "api.md": apiPage(),
    "commands.md": commandsPage(),
    "routes.md": routesPage(),
  };
}
