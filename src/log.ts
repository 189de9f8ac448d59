import { type Logger, pino } from "pino";

export type Log = Logger;

/** JSON lines on stderr, because stdout belongs to JSON-RPC and to command output. */
export function createLog(level: string): Log {
  return pino({ level, base: undefined, serializers: { err: describeError } }, pino.destination({ fd: 2, sync: true }));
}

/** Database and parser messages quote the offending value, which may be memory text, so only the frames are kept. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { type: typeof error };
  const heading = (error.stack?.indexOf(error.message) ?? 0) + error.message.length;
  return {
    type: error.constructor.name,
    code: "code" in error ? error.code : undefined,
    constraint: "constraint" in error ? error.constraint : undefined,
    frames: error.stack?.slice(heading).trim().split(/\n\s*/),
  };
}
