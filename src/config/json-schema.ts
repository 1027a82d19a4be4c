import * as z from "zod";
import { settingsSchema } from "./schema.ts";

type Schema = z.core.JSONSchema.BaseSchema;

const FLAGS = [true, false, "yes", "no", "on", "off"];

/** The short forms that the settings allow: one item for a list, a CIDR for a network, nothing for a section. */
function loosen(schema: Schema): Schema {
  const { description, properties, items, additionalProperties: others } = schema;
  if (properties) {
    const inner = Object.entries(properties).map(([name, each]) => [name, loosen(each as Schema)]);
    const type = ["object", "cidr" in properties ? "string" : "null"];
    return { ...schema, type, properties: Object.fromEntries(inner) } as unknown as Schema;
  }
  if (typeof others === "object")
    return { ...schema, type: ["object", "null"], additionalProperties: loosen(others) } as unknown as Schema;
  if (schema.type === "boolean") return { description, default: schema.default, enum: FLAGS };
  if (typeof items !== "object" || schema.minItems) return schema;
  const item = loosen(items as Schema);
  return { description, anyOf: [{ ...schema, items: item }, item, { type: "null" }] };
}

/** For editors. */
export function settingsJsonSchema(): Schema {
  return loosen(z.toJSONSchema(settingsSchema, { io: "input", target: "draft-7", unrepresentable: "any" }));
}
