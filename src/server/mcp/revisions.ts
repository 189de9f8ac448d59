import {
  ErrorCode,
  type JSONRPCErrorResponse,
  type JSONRPCRequest,
  type JSONRPCResponse,
  LATEST_PROTOCOL_VERSION,
  SUPPORTED_PROTOCOL_VERSIONS,
} from "@modelcontextprotocol/sdk/types.js";
import { z } from "zod";
import { SERVER_INFO } from "./handshake.js";
import { methodNotFound, rpcError } from "./json-rpc.js";

/*
 * The specification calls revisions up to 2025-11-25 "legacy": they begin with an `initialize` handshake. In the
 * "modern" 2026-07-28, each request names its version in `_meta` instead. Mindkeep keeps no state between requests in
 * either, so this file serves a modern request by translating it to a legacy one, and translating the answer back.
 */

export const MODERN_VERSION = "2026-07-28";
export const VERSIONS: readonly string[] = [MODERN_VERSION, ...SUPPORTED_PROTOCOL_VERSIONS];
/** Only the legacy revisions have this code. The modern one reports a missing resource as invalid parameters. */
export const RESOURCE_NOT_FOUND = -32002;

const UNSUPPORTED_VERSION = -32022;
const META = "io.modelcontextprotocol/";
const VERSION_KEY = `${META}protocolVersion`;
const CAPABILITIES_KEY = `${META}clientCapabilities`;
const envelope = z.object({ [VERSION_KEY]: z.string(), [CAPABILITIES_KEY]: z.object({}) });

/** Access can change at any moment, so no client may reuse an answer, and no cache may share one. */
const NO_CACHING = { ttlMs: 0, cacheScope: "private" };

/** Returns the version that a request names in its `_meta`, if it names one. */
export function declaredVersion(request: JSONRPCRequest): string | undefined {
  const version = request.params?._meta?.[VERSION_KEY];
  return typeof version === "string" ? version : undefined;
}

export function isModern(request: JSONRPCRequest): boolean {
  const version = declaredVersion(request);
  return request.method === "server/discover" || (!!version && !SUPPORTED_PROTOCOL_VERSIONS.includes(version));
}

export function unsupportedVersion({ id }: JSONRPCRequest, requested: string): JSONRPCErrorResponse {
  const message = `invalid: Unsupported protocol version. This server speaks ${VERSIONS.join(", ")}.`;
  return rpcError(id, UNSUPPORTED_VERSION, message, { supported: VERSIONS, requested });
}

/** Returns the error for a modern request whose `_meta` is incomplete or names an unknown version. */
export function envelopeError(request: JSONRPCRequest): JSONRPCErrorResponse | undefined {
  const version = declaredVersion(request);
  if (version && !VERSIONS.includes(version)) return unsupportedVersion(request, version);
  if (version && envelope.safeParse(request.params?._meta).success) return undefined;
  return rpcError(request.id, ErrorCode.InvalidParams, `invalid: _meta needs ${VERSION_KEY} and ${CAPABILITIES_KEY}.`);
}

/** Makes the legacy request that asks what `server/discover` asks. */
export function handshakeRequest(id: JSONRPCRequest["id"]): JSONRPCRequest {
  const clientInfo = { name: "server/discover", version: MODERN_VERSION };
  const params = { protocolVersion: LATEST_PROTOCOL_VERSION, capabilities: {}, clientInfo };
  return { jsonrpc: "2.0", id, method: "initialize", params };
}

/** Answers a modern request by way of a function that answers legacy ones. */
export async function answerModern(
  request: JSONRPCRequest,
  answerLegacy: (request: JSONRPCRequest) => Promise<JSONRPCResponse>,
): Promise<JSONRPCResponse> {
  const { id, method } = request;
  const malformed = envelopeError(request);
  if (malformed) return malformed;
  if (method === "initialize" || method === "ping") return methodNotFound(id);

  const { _meta, ...params } = request.params ?? {};
  const discovering = method === "server/discover";
  const response = await answerLegacy(discovering ? handshakeRequest(id) : { ...request, params });
  if ("error" in response) {
    const { code, message } = response.error;
    return code === RESOURCE_NOT_FOUND ? rpcError(id, ErrorCode.InvalidParams, message, { uri: params.uri }) : response;
  }
  const { capabilities, instructions } = response.result;
  const result = {
    ...(discovering ? { supportedVersions: VERSIONS, capabilities, instructions } : response.result),
    ...(method === "tools/call" || method === "prompts/get" ? {} : NO_CACHING),
    resultType: "complete",
    _meta: { ...response.result._meta, [`${META}serverInfo`]: SERVER_INFO },
  };
  return { jsonrpc: "2.0", id, result };
}
