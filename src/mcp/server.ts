import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import {
  CallToolRequestSchema,
  type CallToolResult,
  ErrorCode,
  GetPromptRequestSchema,
  ListPromptsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  ReadResourceRequestSchema,
} from "@modelcontextprotocol/sdk/types.js";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/ajv";
import type { Session } from "../app/app.js";
import { asRefusal, guarded } from "../app/guard.js";
import { callTool, findTool, offeredTools } from "../catalogue/call.js";
import { publishTool } from "../catalogue/schemas.js";
import { VERSION } from "../package-files.js";
import type { Refusal, RefusalCode } from "../refusal.js";
import { BASE_INSTRUCTIONS, CAPABILITIES } from "./handshake.js";
import { getPrompt, PROMPTS } from "./prompts.js";
import { listResources, RESOURCE_TEMPLATES, readResource } from "./resources.js";

// Shared, because the SDK would otherwise build one for every request.
const jsonSchemaValidator = new AjvJsonSchemaValidator();

const RESOURCE_NOT_FOUND = -32002;
const RPC_CODES: Partial<Record<RefusalCode, number>> = {
  not_found: RESOURCE_NOT_FOUND,
  internal: ErrorCode.InternalError,
  unavailable: ErrorCode.InternalError,
};

/** The SDK sends a thrown error's `code` and `message` as they are. */
function rpcError(refusal: Refusal): Error {
  return Object.assign(new Error(String(refusal)), { code: RPC_CODES[refusal.code] ?? ErrorCode.InvalidParams });
}

/** Cheap enough to make one for every request. */
export function createMcpServer(
  session: Session,
  { instructions = BASE_INSTRUCTIONS }: { instructions?: string } = {},
): Server {
  const { log } = session.app;
  const server = new Server(
    { name: "mindkeep", title: "Mindkeep", version: VERSION },
    { capabilities: CAPABILITIES, instructions, jsonSchemaValidator },
  );
  const answer = <Result>(method: string, work: () => Promise<Result>): Promise<Result> =>
    guarded(session, method, work).catch((error: unknown) => Promise.reject(rpcError(asRefusal(error, log))));

  server.setRequestHandler(ListToolsRequestSchema, ({ method }) =>
    answer(method, async () => ({ tools: (await offeredTools(session)).map(publishTool) })),
  );
  server.setRequestHandler(CallToolRequestSchema, async ({ method, params }): Promise<CallToolResult> => {
    const tool = await answer(method, async () => findTool(session.app, params.name));
    try {
      const { result, text } = await callTool(session, tool, params.arguments ?? {});
      return { content: [{ type: "text", text }], structuredContent: result };
    } catch (error) {
      return { content: [{ type: "text", text: String(asRefusal(error, log)) }], isError: true };
    }
  });
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({ resourceTemplates: RESOURCE_TEMPLATES }));
  server.setRequestHandler(ListResourcesRequestSchema, ({ method, params }) =>
    answer(method, () => listResources(session, params?.cursor)),
  );
  server.setRequestHandler(ReadResourceRequestSchema, ({ method, params }) =>
    answer(method, () => readResource(session, params.uri)),
  );
  server.setRequestHandler(ListPromptsRequestSchema, () => ({ prompts: PROMPTS }));
  server.setRequestHandler(GetPromptRequestSchema, ({ method, params }) =>
    answer(method, () => getPrompt(session, params.name, params.arguments ?? {})),
  );
  return server;
}
