import { periodAhead, periodOf } from "../../../shared/input/dates.js";
import { fold } from "../../../shared/input/names.js";
import { rankOf, type Sensitivity } from "../../../shared/levels.js";
import { Refusal } from "../../../shared/refusal.js";
import { type MemoryType, ORG_ROLES, type TaskStatus } from "../../../shared/vocabulary.js";
import { may } from "../../access/abilities.js";
import type { Call } from "../../access/call.js";
import { type MindGrant, reachableOrgs, readableIn } from "../../access/caller.js";
import { mayOnMemory } from "../../access/memories.js";
import { directory, pickPastPerson, pickPerson } from "../../accounts/people.js";
import { type MemoryFilter, matchesFilter } from "../../search/filter.js";
import { accountCalled, knownPeople } from "../tasks.js";

/** The filters of a search, as a caller words them. */
export interface FilterInput {
  type?: MemoryType;
  tags?: string[];
  created_by?: string;
  created_by_role?: string;
  contributor?: string;
  since?: string;
  until?: string;
  added_since?: string;
  parent_id?: string;
  top_level?: boolean;
  documents?: boolean;
  sensitivity?: Sensitivity;
  category?: string;
  labelled_by?: MemoryFilter["label"];
  status?: TaskStatus;
  assignee?: string;
  due_before?: string;
  include_superseded?: boolean;
  forgotten?: boolean;
}

/** Everything that the caller reads, or all of it in one mind. */
export function everythingIn(call: Call, grant?: MindGrant): MemoryFilter {
  return {
    orgs: grant ? [grant.org_id] : reachableOrgs(call.caller),
    compartments: readableIn(call.caller, grant?.mind_id),
  };
}

export async function filterOf(call: Call, grant: MindGrant | undefined, input: FilterInput): Promise<MemoryFilter> {
  const { caller } = call;
  const filter: MemoryFilter = {
    type: input.type,
    tags: input.tags,
    createdByRole: input.created_by_role,
    parentId: input.parent_id,
    since: input.since ? periodOf("since", input.since, caller).start : undefined,
    before: input.until ? periodOf("until", input.until, caller).end : undefined,
    addedSince: input.added_since ? periodOf("added_since", input.added_since, caller).start : undefined,
    category: input.category,
    label: input.labelled_by,
    status: input.status,
    dueBefore: input.due_before ? periodAhead("due_before", input.due_before, caller).start : undefined,
    without: input.top_level ? "children" : undefined,
    documents: input.documents,
    includeSuperseded: input.include_superseded,
    ...everythingIn(call, grant),
  };
  if (filter.since && filter.before && filter.since >= filter.before)
    throw new Refusal("invalid", '"since" is later than "until".');
  if (input.created_by_role) await requireKnownRole(call, filter, input.created_by_role);
  if (input.created_by) filter.createdBy = await authorOf(call, input.created_by);
  if (input.contributor) filter.contributor = await authorOf(call, input.contributor);
  if (input.assignee) {
    filter.assignee = { id: accountCalled(call, await knownPeople(call), input.assignee)?.id, name: input.assignee };
  }
  if (!input.sensitivity && !input.forgotten) return filter;
  const inScope = new Set(filter.compartments);
  const compartments = caller.compartments
    .filter(([id, , level]) => inScope.has(id) && (!input.sensitivity || level === rankOf(input.sensitivity)))
    .filter(([, mind_id]) => !input.forgotten || mayOnMemory(caller, { mind_id, created_by: caller.id }, "forget"))
    .map(([id]) => id);
  return { ...filter, compartments, ...(input.forgotten && { includeSuperseded: true, forgottenFor: caller.id }) };
}

/** A custom role counts while a mind defines it or a readable memory bears it. */
async function requireKnownRole(call: Call, { orgs, compartments }: MemoryFilter, role: string): Promise<void> {
  if (["owner", "editor", "martech", "va", "viewer", ...ORG_ROLES].includes(role)) return;
  await call.widen();
  const defined = call.db.selectFrom("mind_roles").select("org_id").where("name", "=", role);
  const borne = call.db
    .selectFrom("memories")
    .select("org_id")
    .where(matchesFilter({ orgs, compartments, createdByRole: role, includeSuperseded: true }));
  if (await defined.unionAll(borne).limit(1).executeTakeFirst()) return;
  throw new Refusal(
    "invalid",
    `There is no role "${role}". In a mind, memories are stored by an owner, editor, martech or va.`,
  );
}

/**
 * Finds the person whom a filter names. A caller who may not see the directory chooses among the authors of what they
 * read.
 */
async function authorOf(call: Call, given: string): Promise<string> {
  if (fold(given) === "me") return call.caller.id;
  if (may(call.caller, "see_people")) return pickPastPerson(await directory(call, { deleted: true }), given).id;
  await call.widen();
  const authors = await call.db
    .selectFrom("memories")
    .distinct()
    .select(["created_by as id", "created_by_name as name", "created_by_email as email"])
    .where(matchesFilter({ ...everythingIn(call), orgs: [call.caller.org.id], includeSuperseded: true }))
    .orderBy("created_by_name")
    .orderBy("created_by_email")
    .execute();
  return pickPerson(authors, given).id;
}
