import type { ComponentChildren, VNode } from "preact";
import type { Caller } from "../access/caller.js";
import { type EventView, readAuditLog } from "../audit/log.js";
import * as params from "../input/params.js";
import { mindDirectory } from "../minds/oversight.js";
import { Button } from "../web/controls.js";
import { MindFrame } from "./minds/frame.js";
import type { Page } from "./page.js";
import { Badge, Empty, LinkButton, Pager, Table, When } from "./parts/display.js";
import { Field, FilterForm, Select } from "./parts/forms.js";
import { Shell } from "./parts/shell.js";
import type { Options } from "./suggestions.js";
import { mindOf, queryOf, type Visit } from "./visit.js";
import { labelOf, withLocalTimes } from "./wording.js";

const FILTERS = {
  mind: params.id.optional(),
  actor: params.person.optional(),
  action: params.line().optional(),
  since: params.date.optional(),
  until: params.date.optional(),
  cursor: params.cursor.optional(),
};

const MIND_EVENTS: Options = [
  ["", "Everything"],
  ["memory", "Memories"],
  ["read", "Sensitive reads"],
  ["label", "Re-labelling"],
  ["member", "Members"],
  ["role", "Roles"],
  ["mind", "Mind settings"],
  ["submission", "Submissions"],
  ["export", "Exports"],
  ["emergency_access", "Emergency access"],
  ["refusal", "Refusals"],
  ["instruction", "Instructions"],
];
const ORGANIZATION_EVENTS: Options = [
  ["account", "Accounts"],
  ["team", "Teams"],
  ["token", "Tokens"],
  ["organization", "Organization"],
];

/** An action that is not here is shown by its name. */
const DEEDS = new Map(
  Object.entries({
    "memory.store": "Stored a memory",
    "memory.read": "Read a memory",
    "memory.update": "Edited a memory",
    "memory.label": "Re-labelled a memory",
    "memory.reclassify": "Classified a memory again",
    "memory.share": "Changed a memory's audience",
    "memory.move": "Moved a memory in",
    "memory.forget": "Forgot a memory",
    "memory.restore": "Restored a memory",
    "memory.purge": "Erased a memory",
    "memory.import": "Imported memories",
    "memory.export": "Exported their own memories",
    "member.add": "Added",
    "member.role": "Changed the role of",
    "member.elevate": "Raised",
    "member.remove": "Removed",
    "mind.create": "Created the mind",
    "mind.configure": "Changed settings",
    "mind.scope": "Changed the scope",
    "mind.export": "Exported the mind",
    "mind.transfer": "Handed the mind to",
    "mind.reassign": "Reassigned the mind to",
    "mind.emergency_access": "Took emergency access as",
    "role.define": "Defined a role",
    "role.remove": "Removed or reset a role",
    "submission.submit": "Submitted content",
    "submission.read": "Read a submission",
    "submission.approve": "Approved a submission",
    "submission.reject": "Rejected a submission",
    "instruction.set": "Set an instruction",
    "instruction.remove": "Removed an instruction",
    "account.create": "Created the account",
    "account.invite": "Invited",
    "account.resend": "Invited again",
    "account.role": "Changed the role of",
    "account.enable": "Enabled",
    "account.disable": "Disabled",
    "account.delete": "Deleted",
    "account.sign_in": "Signed in as",
    "account.sign_out": "Signed out as",
    "team.create": "Created a team",
    "team.rename": "Renamed a team",
    "team.clearance": "Changed a team's clearance",
    "team.delete": "Deleted a team",
    "team.add": "Added to a team:",
    "team.remove": "Removed from a team:",
    "token.create": "Created a token",
    "token.revoke": "Revoked a token",
    "organization.configure": "Changed the organization",
  }),
);

/** Ids and empty values say nothing to a reader. The tool audit_log gives every detail. */
function detailsText({ details }: EventView, caller: Caller): string {
  const parts = Object.entries(details).flatMap(([name, value]) => {
    const items = [value ?? []].flat().filter((item) => item !== false && !params.id.safeParse(item).success);
    const text = items.map((item) => (typeof item === "object" ? JSON.stringify(item) : String(item))).join(", ");
    return text ? [value === true ? labelOf(name) : `${labelOf(name)}: ${text}`] : [];
  });
  return withLocalTimes(parts.join(" · "), caller);
}

function Deed({ event, caller }: { event: EventView; caller: Caller }): VNode {
  const { action, target, target_id } = event;
  const known = DEEDS.get(action);
  const deed = known ?? labelOf(action.replace(".", ": "));
  // A phrase that ends in a person stands alone when the target is a team, which the log has no name for.
  const object = target ?? (action.startsWith("member.") ? "a team" : "");
  const linked = action.startsWith("memory.") && action !== "memory.purge" && target_id;
  return (
    <>
      {action === "refusal" ? (
        <Badge tone="alarm">Refused</Badge>
      ) : linked ? (
        <a href={`/memories/${target_id}`}>{deed}</a>
      ) : (
        `${deed} ${object}`
      )}
      <span class="hint">{detailsText(event, caller)}</span>
    </>
  );
}

/** One mind's log, or with `minds` to choose from, the organization's. */
async function auditLog(visit: Visit, scope: { mind: string } | { minds: Options }): Promise<VNode> {
  const asked = queryOf(visit, FILTERS);
  const minds = "minds" in scope ? scope.minds : undefined;
  const { events, next_cursor } = await readAuditLog(visit.session, { ...asked, ...("mind" in scope && scope) });
  const rows = events.map((event): ComponentChildren[] => [
    <When key="at" at={event.at} withTime />,
    <>
      {event.actor}
      {event.role !== event.actor && <span class="hint">{labelOf(event.role)}</span>}
    </>,
    <Deed key="deed" event={event} caller={visit.caller} />,
    event.mind,
  ]);
  return (
    <>
      <FilterForm>
        <div class="row">
          <Select label="What" name="action" options={[...MIND_EVENTS, ...(minds ? ORGANIZATION_EVENTS : [])]} />
          <Field label="Who" name="actor" placeholder="Name or email" />
          {minds && <Select label="Mind" name="mind" options={[["", "Any"], ...minds]} />}
          <Field label="From" name="since" type="date" />
          <Field label="To" name="until" type="date" />
          <Button tone="secondary">Filter</Button>
        </div>
      </FilterForm>
      {rows.length ? (
        <Table label="Events" columns={["When", "Who", "What", ...(minds ? ["Mind"] : [])]} rows={rows} />
      ) : (
        <Empty title="No events match" action={<LinkButton href={visit.path}>Clear the filters</LinkButton>}>
          Writes, changes of access, refusals and reads above open are recorded here.
        </Empty>
      )}
      <Pager cursor={next_cursor} />
    </>
  );
}

export const historyPage: Page = {
  path: "/minds/:mind/history",
  ability: "audit",
  show: async (visit) => (
    <MindFrame section="History">{await auditLog(visit, { mind: mindOf(visit).mind_id })}</MindFrame>
  ),
};

export const auditPage: Page = {
  path: "/admin/audit",
  needs: "administer",
  async show(visit) {
    const minds: Options = (await mindDirectory(visit.session)).map(({ id, name }) => [id, name]);
    return (
      <Shell title="Audit log" lead="Who did what, newest first. It holds no memory text and no searches.">
        {await auditLog(visit, { minds })}
      </Shell>
    );
  },
};
