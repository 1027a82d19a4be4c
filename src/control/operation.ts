// One thing that a user can ask of lanwarden. The commands and the HTTP API both call these.
import type * as z from "zod";
import type { Monitor } from "../engine/monitor.ts";
import type { Site } from "../engine/site.ts";
import { Failure, UsageError } from "../errors.ts";
import type { Inventory } from "../inventory/inventory.ts";
import type { Store } from "../store/store.ts";
import { quote } from "../values/text.ts";

/** A running monitor, or a home's state opened for one command. */
export interface Keeper {
  readonly site: Site;
  readonly store: Store;
  readonly inventory: Inventory;
  /** Stores the inventory's changes. */
  save(): void;
}

export interface Operation<Input extends z.ZodType = z.ZodType, Result = unknown> {
  /** `live` needs a running monitor. */
  access: "read" | "write" | "live";
  input: Input;
  run(keeper: Monitor, input: z.output<Input>): Result | Promise<Result>;
}

export class NotFound extends Failure {}

export function operation<Access extends Operation["access"], Input extends z.ZodType, Result>(
  access: Access,
  input: Input,
  run: (keeper: Access extends "live" ? Monitor : Keeper, input: z.output<Input>) => Result | Promise<Result>,
): Operation<Input, Result> {
  return { access, input, run };
}

/** Checks the input, and runs it. */
export async function runOperation(chosen: Operation, keeper: Keeper, given: unknown): Promise<unknown> {
  const { data, error } = chosen.input.safeParse(given, { reportInput: true });
  const [issue] = error?.issues ?? [];
  if (issue?.code === "unrecognized_keys") throw new UsageError(`unknown parameter ${quote(issue.keys[0])}`);
  if (issue) {
    const found = issue.input === undefined ? "missing" : quote(issue.input);
    throw new UsageError(
      `${issue.path.join(".") || "the input"} is ${found}; expected ${issue.message.replace(/^Invalid input: expected /, "")}`,
    );
  }
  const result = await chosen.run(keeper as Monitor, data);
  if (chosen.access === "write") keeper.save();
  return result;
}
