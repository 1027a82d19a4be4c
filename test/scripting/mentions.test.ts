import { expect, test } from "vitest";
import { findMentions } from "../../src/scripting/mentions.ts";

test("events are known from emit, publish and declarations", () => {
  const script = `emit("a", {}); publish("topic", 'b', {}); on("c", f);
    declare module "lanwarden" { interface Events {
      /** Not this: one. */
      d: { inner: string; deeper: { too: 1 } }; "Site::e": Record<string, never>
      f: Payload // nor: this
    } interface Other { g: 1 } }`;
  expect(findMentions([script]).events).toEqual(["a", "b", "d", "Site::e", "f"]);
});

test("notes are known from anywhere but the shortcuts", () => {
  const script = `raise({ note: "Plain" }); const n = "A::B::C", m = \`Made::$\{kind}\`;
    Notice.emailed.add("X::One").add("X::Two"); Notice.suppressionIntervals.set("X::Three", "1h");`;
  expect(findMentions([script]).notes).toEqual(["Plain", "A::B::C", "Made::"]);
});
