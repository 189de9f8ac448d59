import { z } from "zod";
import { type OrgAction, whyNot } from "../../domain/access/abilities.js";
import { READ_ONLY } from "../../domain/access/call.js";
import type { Caller, Identity } from "../../domain/access/caller.js";
import type { Session, Tool } from "../../domain/context/app.js";
import type { Clock } from "../../shared/input/dates.js";
import { parseInput } from "../../shared/input/parse.js";
import { CAUTION, hasFence } from "./fence.js";

export interface ToolDefinition<Input extends z.ZodRawShape, Output extends z.ZodObject> {
  name: string;
  title: string;
  /** When to use it, written for a model. */
  description: string;
  input: Input;
  output: Output;
  /** `reads`: never changes anything. `adds`: only adds. `changes`: may overwrite or remove. */
  effect: "reads" | "adds" | "changes";
  /** Some of its actions only read, so read-only tokens are offered it too. The database refuses them the rest. */
  alsoReads?: boolean;
  /** Repeating a call has no further effect. */
  idempotent?: boolean;
  /** The organization-level ability that it takes to call the tool: `read` unless given, `null` for none. */
  needs?: OrgAction | null;
  /** Whether the tool is worth listing for this caller. It decides nothing: a tool that is not listed can be called. */
  useful?(caller: Caller): boolean;
  run(session: Session, args: z.output<z.ZodObject<Input>>): Promise<z.output<Output>>;
  /** The result as a model should read it. Stored text goes through `fence`, and times through `timeText`. */
  text(result: z.output<Output>, args: z.output<z.ZodObject<Input>>, clock: Clock): string;
}

export function defineTool<Input extends z.ZodRawShape, Output extends z.ZodObject>(
  definition: ToolDefinition<Input, Output>,
): Tool {
  const { name, title, description, effect, needs = "read" } = definition;
  const input = z.strictObject(definition.input);
  return {
    name,
    title,
    description,
    input,
    output: definition.output.extend({
      caution: z.string().optional(),
      notices: z.array(z.string()).optional().describe("Pass these on to the person."),
    }),
    annotations: {
      readOnlyHint: effect === "reads",
      destructiveHint: effect === "changes",
      idempotentHint: effect === "reads" || Boolean(definition.idempotent),
      openWorldHint: false,
    },
    withheldFrom(identity: Identity): string | undefined {
      if (identity.token.readOnly && effect !== "reads" && !definition.alsoReads) return READ_ONLY;
      return needs ? whyNot(identity, needs) : undefined;
    },
    isUsefulTo: (caller) => definition.useful?.(caller) ?? true,
    async call(session: Session, given: Record<string, unknown>, clock: Clock): ReturnType<Tool["call"]> {
      const args = parseInput(input, given);
      const result = await definition.run(Object.assign({}, session, { needs: needs ?? undefined }), args);
      const text = definition.text(result, args, clock);
      // Some clients show their model only the structured result, where there is no fence.
      return { result: hasFence(text) ? { caution: CAUTION, ...result } : result, text };
    },
  };
}
