// A message's content, and its two renderings. Text from scripts and the network stays text in both.
import { alignColumns, printable, printableLines } from "../values/text.ts";

export type Block =
  | { kind: "heading" | "paragraph" | "footer"; text: string }
  /** Labels and their values. */
  | { kind: "facts"; rows: [label: string, value: string][] }
  /** A line for each notice. */
  | { kind: "list"; rows: { time: string; mac: string; text: string }[] }
  | { kind: "rule" };

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export function renderText(blocks: Block[]): string {
  const parts = blocks.map((block) => {
    if (block.kind === "rule") return "-".repeat(60);
    if (block.kind === "facts")
      return alignColumns(block.rows.map(([label, value]) => [`  ${label}:`, value])).join("\n");
    if (block.kind === "list") {
      const hasMacs = block.rows.some(({ mac }) => mac);
      return alignColumns(block.rows.map(({ time, mac, text }) => [`  ${time}`, ...(hasMacs ? [mac] : []), text])).join(
        "\n",
      );
    }
    if (block.kind === "footer") return `-- \n${printableLines(block.text)}`;
    return block.kind === "heading" ? printable(block.text) : printableLines(block.text);
  });
  return `${parts.join("\n\n")}\n`;
}

/** Runs of indented or aligned lines are set in a fixed width, and the others as prose. */
function paragraphHtml(text: string): string {
  const runs: { fixed: boolean; lines: string[] }[] = [];
  for (const line of printableLines(text).split("\n")) {
    const fixed = /^\s+\S|\S( {2}|\t)/.test(line);
    if (line.trim() === "" || runs.at(-1)?.fixed !== fixed) runs.push({ fixed, lines: [] });
    if (line.trim() !== "") runs.at(-1)?.lines.push(escapeHtml(line));
  }
  const code =
    "margin:0 0 14px;padding:10px 12px;background:#8881;border-radius:6px;font-size:13px;white-space:pre-wrap";
  return runs
    .filter(({ lines }) => lines.length > 0)
    .map(({ fixed, lines }) => {
      const indent = Math.min(...lines.map((line) => line.search(/\S/)));
      return fixed
        ? `<pre style="${code}">${lines.map((line) => line.slice(indent)).join("\n")}</pre>`
        : `<p style="margin:0 0 14px">${lines.join("<br>")}</p>`;
    })
    .join("\n");
}

const LABEL =
  "padding:2px 18px 2px 0;color:#777;font-weight:normal;text-align:left;vertical-align:top;white-space:nowrap";

const rowHtml = (label: string, html: string): string =>
  `<tr><th style="${LABEL}">${label}</th><td style="overflow-wrap:anywhere">${html}</td></tr>`;
const tableHtml = (rows: string[]): string =>
  `<table style="margin:0 0 14px;border-collapse:collapse;font:inherit">\n${rows.join("\n")}\n</table>`;

function blockHtml(block: Block): string {
  switch (block.kind) {
    case "rule":
      return '<hr style="margin:20px 0;border:0;border-top:1px solid #8884">';
    case "heading":
      return `<h2 style="margin:0 0 14px;font-size:18px;overflow-wrap:anywhere">${escapeHtml(printable(block.text))}</h2>`;
    case "paragraph":
      return paragraphHtml(block.text);
    case "footer":
      return `<p style="margin:22px 0 0;color:#777;font-size:12px">${escapeHtml(printableLines(block.text))}</p>`;
    case "list": {
      const rows = block.rows.map(({ time, mac, text }) => {
        const aside =
          mac && !text.includes(mac) ? ` <small style="color:#777">${escapeHtml(printable(mac))}</small>` : "";
        return rowHtml(time, escapeHtml(printable(text)) + aside);
      });
      return tableHtml(rows);
    }
    case "facts":
      return tableHtml(block.rows.map(([label, value]) => rowHtml(label, escapeHtml(printable(value)))));
  }
}

export function renderHtml(blocks: Block[]): string {
  const head =
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">';
  const style = "max-width:760px;margin:16px;font:15px/1.45 system-ui,sans-serif";
  return `<!doctype html>\n<html><head>${head}</head><body><div style="${style}">\n${blocks.map(blockHtml).join("\n")}\n</div></body></html>\n`;
}
