import { type RawBuilder, sql } from "kysely";
import type { Db } from "../../infra/db/schema.js";
import type { Store } from "../../infra/db/store.js";
import { unrestricted } from "../../infra/db/unrestricted.js";
import { fold } from "../../shared/input/names.js";
import { Refusal } from "../../shared/refusal.js";
import { type OrgAction, requireOrgAction } from "./abilities.js";
import type { AuditEvent } from "./audit-events.js";
import { type Caller, callerFrom, grantOn, type LoadedAccess } from "./caller.js";

/**
 * The mode `manage` is for changes of who may do what. Such a call and the organization's writes wait for each other.
 */
export type Mode = "read" | "write" | "manage";

/** One transaction under the caller's identity, with row-level security in force. */
export interface Call {
  db: Db;
  caller: Caller;
  /** Adds an entry to the audit log, which is written in this transaction just before it commits. */
  audit(event: AuditEvent): void;
  /** Notes that the caller named this mind, which makes it their token's active one. */
  named(mindId: string): void;
  /** Works access out again, after this call changed it or waited for a lock. */
  refresh(): Promise<void>;
  /** Extends a call that was opened for one mind to all that the caller reaches. False means that it already did. */
  widen(): Promise<boolean>;
}

export interface CallOptions {
  /** Calls that pass the same name run one after the other. */
  locks?: readonly string[];
  /**
   * The name or id of the mind that the call is about. Access is then worked out for that mind alone, at a cost that
   * does not depend on the number of minds. Until `widen` is called, nothing else can be read or written.
   */
  mind?: string;
}

/** The part of a session that opening a call needs. */
export interface Credential {
  app: { store: Store };
  tokenHash: Buffer;
  /** What the tool that is running takes. Each transaction checks it, since a role can be lost during a request. */
  needs?: OrgAction;
}

export const READ_ONLY = "This token is read-only. Use a token that may write.";

export function deadToken(): Refusal {
  return new Refusal(
    "unauthenticated",
    "This token is unknown, expired or revoked. Sign in again or ask for a new one.",
  );
}

/** Runs `work` in one transaction as the token's holder, under row-level security. A deadlock runs it again. */
export async function asCaller<Result>(
  session: Credential,
  mode: Mode,
  work: (call: Call) => Promise<Result>,
  { locks = [], mind }: CallOptions = {},
): Promise<Result> {
  let namedMind: string | undefined;
  try {
    return await unrestricted(session.app.store).transaction(async (db) => {
      const events: (AuditEvent & { role: string })[] = [];
      let only = mind === undefined ? null : fold(mind);
      const load = async (statement: RawBuilder<LoadedAccess | null>): Promise<Caller> => {
        const { access } = await db.selectNoFrom(statement.as("access")).executeTakeFirstOrThrow();
        if (!access) throw deadToken();
        return callerFrom(access);
      };
      const call: Call = {
        db,
        caller: await load(sql`open_call(${session.tokenHash}, ${mode}, ${[...locks].sort()}, ${only})`),
        audit: (event) => {
          const role = grantOn(call.caller, event.mindId ?? null)?.role ?? call.caller.role;
          events.push(Object.assign({}, event, { role }));
        },
        named: (mindId) => {
          namedMind = mindId;
        },
        refresh: async () => {
          call.caller = await load(sql`load_access(${session.tokenHash}, ${mode !== "read"}, ${only})`);
        },
        widen: async () => {
          if (only === null) return false;
          only = null;
          await call.refresh();
          return true;
        },
      };
      // The refusal of an unknown name lists the caller's minds.
      if (only !== null && !call.caller.minds.some(({ mind_id, name }) => mind_id === only || fold(name) === only)) {
        await call.widen();
      }
      if (session.needs) requireOrgAction(call.caller, session.needs);
      if (mode !== "read" && call.caller.token.readOnly) {
        throw new Refusal("forbidden", READ_ONLY);
      }
      const result = await work(call);
      if (namedMind && namedMind !== call.caller.token.activeMindId) {
        await sql`select remember_mind(${namedMind})`.execute(db);
      }
      if (events.length) await sql`select audit_call(${JSON.stringify(events)})`.execute(db);
      return result;
    });
  } catch (error) {
    if (error instanceof Refusal) error.mindId ??= namedMind;
    throw error;
  }
}
