import {
  ErrorCode,
  JSONRPCMessageSchema,
  type JSONRPCRequest,
  type JSONRPCResponse,
} from "@modelcontextprotocol/sdk/types.js";
import { type Request, type Response, Router } from "express";
import type { Session } from "../../domain/context/app.js";
import { toolset } from "../../shared/config.js";
import { Refusal } from "../../shared/refusal.js";
import { invalidMessage, rpcError } from "../mcp/json-rpc.js";
import {
  declaredVersion,
  envelopeError,
  isModern,
  MODERN_VERSION,
  unsupportedVersion,
  VERSIONS,
} from "../mcp/revisions.js";
import { answerRequest } from "../mcp/server.js";
import { sessionOf } from "./bearer.js";
import { refuse } from "./errors.js";
import { requestIdOf } from "./observe.js";

const MAX_BATCH = 100;
const HEADER_MISMATCH = -32020;
/** For each method that has one, this is the parameter that a modern request repeats in its Mcp-Name header. */
const NAMED_BY = new Map(Object.entries({ "tools/call": "name", "prompts/get": "name", "resources/read": "uri" }));

/**
 * Serves Streamable HTTP with no sessions and no streams: each POST is answered with JSON. The SDK's transport is not
 * used. It lacks the 2026-07-28 revision, and without sessions it must be built anew for every request, which was
 * measured at 0.5 ms of CPU time, or a tenth of a small call.
 */
export function mcpRouter(): Router {
  return Router()
    .post("/", answerPost)
    .all("/", (request, response) => {
      response.set("Allow", "POST");
      refuse(request, response, new Refusal("invalid", "This server keeps no sessions or streams: use POST."), {
        status: 405,
      });
    });
}

async function answerPost(request: Request, response: Response): Promise<void> {
  const body: unknown = request.body;
  const messages: unknown[] = Array.isArray(body) ? body : [body];
  if (messages.length === 0 || messages.length > MAX_BATCH) {
    const problem = new Refusal("invalid", `A batch must hold 1 to ${MAX_BATCH} messages.`);
    return refuse(request, response, problem, { rpcCode: ErrorCode.InvalidRequest });
  }
  const tools = toolset.optional().safeParse(request.query.tools);
  if (!tools.success) {
    const problem = new Refusal("invalid", 'In the address, "tools" must be core or all.');
    return refuse(request, response, problem, { rpcCode: ErrorCode.InvalidRequest });
  }
  const session = Object.assign({}, sessionOf(request), { requestId: requestIdOf(response), toolset: tools.data });
  // One message of a batch may change the caller's role for the next.
  if (messages.length > 1) session.holder = undefined;
  const replies: Reply[] = [];
  for (const message of messages) replies.push(...(await replyTo(message, request, session)));
  if (replies.length === 0) return void response.status(202).end();
  // A batch is a failure only if nothing in it ran.
  response.status(Math.min(...replies.map(({ status }) => status)));
  response.json(Array.isArray(body) ? replies.map(({ answer }) => answer) : replies[0]?.answer);
}

interface Reply {
  status: number;
  answer: object;
}

async function replyTo(received: unknown, request: Request, session: Session): Promise<Reply[]> {
  const message = JSONRPCMessageSchema.safeParse(received).data;
  if (!message) return [{ status: 400, answer: invalidMessage(received) }];
  // Without sessions, a notification or a response has nothing to act on.
  if (!("method" in message && "id" in message)) return [];
  const rejection = checkHeaders(message, request);
  if (rejection) return [{ status: 400, answer: rejection }];
  const answer = await answerRequest(session, message);
  const unknown = isModern(message) && "error" in answer && answer.error.code === ErrorCode.MethodNotFound;
  return [{ status: unknown ? 404 : 200, answer }];
}

/** A gateway may act on the headers while this server acts on the body, so a modern request's must agree. */
function checkHeaders(message: JSONRPCRequest, request: Request): JSONRPCResponse | undefined {
  const version = request.get("mcp-protocol-version");
  const declared = declaredVersion(message);
  const mismatch = (header: string): JSONRPCResponse =>
    rpcError(message.id, HEADER_MISMATCH, `invalid: The ${header} header is missing or does not match the body.`);
  if (!isModern(message)) {
    // A legacy handshake settles its version in the body, whatever the header says.
    if (!version || message.method === "initialize") return undefined;
    if (!VERSIONS.includes(version)) return unsupportedVersion(message, version);
    if (version !== MODERN_VERSION) return undefined;
  }
  if (declared && declared !== version) return mismatch("MCP-Protocol-Version");
  const malformed = envelopeError(message);
  if (malformed) return malformed;
  if (request.get("mcp-method") !== message.method) return mismatch("Mcp-Method");
  const named = NAMED_BY.get(message.method);
  return named && decodeHeader(request.get("mcp-name")) !== message.params?.[named] ? mismatch("Mcp-Name") : undefined;
}

/** A value that a header cannot carry as it is comes in the form `=?base64?...?=`. */
function decodeHeader(value: string | undefined): string | undefined {
  return value?.replace(/^=\?base64\?([A-Za-z\d+/]*={0,2})\?=$/, (_, encoded: string) =>
    Buffer.from(encoded, "base64").toString(),
  );
}
