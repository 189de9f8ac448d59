import express, { type RequestHandler } from "express";
import { Refusal } from "../refusal.js";
import { refuse } from "./errors.js";
import { MAX_BODY_BYTES } from "./wire.js";

/** Parses a JSON body of bounded size, and refuses a body of any other type. */
export function jsonBody(): RequestHandler {
  const parse = express.json({ limit: MAX_BODY_BYTES, strict: false });
  return (request, response, next): void => {
    if (request.method === "POST" && request.is("application/json") === false) {
      refuse(request, response, new Refusal("invalid", "Send the body as Content-Type: application/json."), {
        status: 415,
      });
    } else {
      parse(request, response, next);
    }
  };
}
