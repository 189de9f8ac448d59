import type { GetPromptResult, Prompt } from "@modelcontextprotocol/sdk/types.js";
import { z } from "zod";
import { requireOrgAction } from "../access/abilities.js";
import { identify } from "../access/authenticate.js";
import type { Session } from "../app/app.js";
import { contextText } from "../catalogue/texts.js";
import * as params from "../input/params.js";
import { parseInput } from "../input/parse.js";
import { getContext } from "../instructions/context.js";
import { Refusal } from "../refusal.js";

export const PROMPTS: Prompt[] = [
  {
    name: "context",
    title: "Load my instructions and context",
    description: "Your standing instructions and, for a mind, its brand voice and recent decisions and tasks.",
    arguments: [
      { name: "mind", description: "The mind's name or id. By default, the last one named.", required: false },
    ],
  },
];

export async function getPrompt(
  session: Session,
  name: string,
  args: Record<string, unknown>,
): Promise<GetPromptResult> {
  if (name !== "context") throw new Refusal("invalid", 'The only prompt is "context".');
  requireOrgAction(await identify(session), "read");
  const { mind } = parseInput(z.strictObject({ mind: params.mind.optional() }), args);
  return {
    messages: [{ role: "user", content: { type: "text", text: contextText(await getContext(session, mind)) } }],
  };
}
