import { TYPES } from "./memory-steps.js";
import {
  ABILITIES,
  administers,
  automaticViewer,
  BUILT_IN_ROLES,
  grantOf,
  hasEmergencyAccess,
  isActive,
  isStaff,
  LEVELS,
  manages,
  roleOf,
} from "./reference.js";

const RANKED = ["viewer", "va", "editor"];
const nameOf = (holder) => holder.email ?? holder.name;

function someScope(stage, org) {
  const scope = stage.dice.pick(["private", "team", "team", "organization", "public"]);
  const all = stage.teams(org);
  const teams = scope === "team" ? [...new Set([stage.dice.pick(all), stage.dice.pick(all)])] : [];
  return {
    next: { org, scope, teams },
    args: { scope, teams: teams.length ? teams.map(nameOf) : undefined },
    possible: scope !== "public" || org.publicMinds,
  };
}

function create(stage) {
  const org = stage.someOrg();
  const permitted = (token) =>
    !token.readOnly && !token.minds && token.person.role !== "member" && isStaff(token.person);
  const token = stage.actor((each) => each.person.org === org && permitted(each));
  const { next, args, possible } = someScope(stage, token.person.org);
  const name = `Mind${++stage.serial}`;
  return {
    token,
    tool: "create_mind",
    args: { name, ...args },
    allowed: permitted(token) && possible,
    apply({ mind: { id } }) {
      const holders = { grants: new Map(), raises: new Map(), emergencies: new Map() };
      const mind = {
        id,
        name,
        owner: token.person,
        withheld: "hide",
        roles: { ...BUILT_IN_ROLES },
        ...holders,
        ...next,
      };
      stage.minds.push(mind);
      return { mind };
    },
  };
}

/** A step that only the owner may take. `plan` says what else it needs, and what it does. */
const byOwner = (tool, plan) => (stage) => {
  const mind = stage.someMind();
  const step = mind && plan(stage, mind);
  if (!step) return undefined;
  const token = stage.actor((each) => manages(each, mind), mind);
  const { args, allowed = true, moot } = step;
  const entitled = manages(token, mind);
  return {
    ...step,
    token,
    mind,
    tool,
    args: { mind: mind.id, ...args },
    allowed: entitled && allowed,
    moot: entitled && moot,
  };
};

const setting = (choose) =>
  byOwner("configure_mind", (stage, mind) => {
    const args = choose(stage.dice, mind);
    return { args, apply: () => void Object.assign(mind, args) };
  });

const rescope = byOwner("configure_mind", (stage, mind) => {
  const { next, args, possible } = someScope(stage, mind.org);
  const existing = stage.dice.pick([undefined, "keep", "keep", "remove", "remove"]);
  const losing = stage.people.filter(
    (person) => automaticViewer(person, mind) && !roleOf(person, { ...mind, ...next }),
  );
  return {
    args: { ...args, existing_viewers: existing },
    allowed: possible && Boolean(existing || !losing.length),
    moot: possible && !existing && losing.length > 0 && !losing.some(isActive),
    apply() {
      const kept = losing.filter(
        (person) => existing === "keep" && person.org === mind.org && person.role !== "support",
      );
      for (const person of kept) grant(mind, person, "viewer");
      Object.assign(mind, next);
      return { person: kept[0] ?? losing[0], reached: losing.length && `viewers on narrowing: ${existing}` };
    },
  };
});

const defineRole = byOwner("configure_mind", ({ dice }, mind) => {
  const name = dice.pick([...RANKED, "helper", "helper"]);
  const role = {
    clearance: dice.pick([0, 1, 2]),
    types: dice.chance(60) ? dice.some(TYPES, 45) : [],
    abilities: BUILT_IN_ROLES[name]?.abilities ?? dice.some(ABILITIES, 60),
  };
  const abilities = name === "helper" ? role.abilities : undefined;
  return {
    args: { roles: [{ name, clearance: LEVELS[role.clearance], types: role.types, abilities }] },
    apply: () => void Object.assign(mind.roles, { [name]: role }),
  };
});

const holders = (stage, mind) => [
  ...stage.colleagues(mind.org).filter((person) => person.role !== "client"),
  ...stage.teams(mind.org),
];
const someRole = (dice, mind, holder) => dice.pick(holder.status ? Object.keys(mind.roles) : RANKED);

function grant(mind, holder, role, until = Infinity) {
  mind.grants.set(holder, { role, until });
  mind.raises.delete(holder);
  return { person: holder.status && holder };
}

const addMember = byOwner("add_team_member", (stage, mind) => {
  const holder = stage.dice.pick(
    holders(stage, mind).filter((each) => each.role !== "support" && !grantOf(each, mind) && !mind.raises.has(each)),
  );
  if (!holder) return undefined;
  const role = stage.dice.chance(10) ? undefined : someRole(stage.dice, mind, holder);
  return {
    args: { member: nameOf(holder), role },
    allowed: holder !== mind.owner,
    apply: () => grant(mind, holder, role ?? "viewer"),
  };
});

const grantSupport = byOwner("add_team_member", (stage, mind) => {
  const person = stage.colleagues(mind.org).find((each) => each.role === "support" && !grantOf(each, mind));
  if (!person) return undefined;
  const hours = stage.dice.pick([5, 5, 100, 100, 200, undefined]);
  return {
    args: { member: person.email, until: hours && `${hours}h`, reason: "A ticket" },
    allowed: hours <= 7 * 24 && person !== mind.owner,
    apply: () => grant(mind, person, "support", stage.clock.now + hours),
  };
});

const someMember = (stage, mind) =>
  stage.dice.favour(holders(stage, mind), (each) => grantOf(each, mind) || hasEmergencyAccess(each, mind), 95);

const changeRole = byOwner("update_role", (stage, mind) => {
  const holder = someMember(stage, mind);
  if (holder.role === "support" || (holder !== mind.owner && !grantOf(holder, mind))) return undefined;
  const role = stage.dice.chance(8) ? "owner" : someRole(stage.dice, mind, holder);
  return {
    args: { member: nameOf(holder), role },
    allowed: holder !== mind.owner && role !== "owner",
    apply: () => grant(mind, holder, role),
  };
});

const isMember = (person, mind) =>
  !["client", "support"].includes(person.role) && grantOf(person, mind)?.role in mind.roles;

const raise = byOwner("update_role", (stage, mind) => {
  const { dice } = stage;
  const person = dice.pick(stage.colleagues(mind.org).filter((each) => isMember(each, mind)));
  if (!person) return undefined;
  const [role, clearance] = dice.pick([["editor"], [undefined, 1], [undefined, 2]]);
  const hours = dice.pick([5, 5, 100]);
  const held = mind.roles[grantOf(person, mind).role];
  const reason = dice.chance(92) ? "Cover" : undefined;
  const allowed = Boolean(reason);
  const { editor } = mind.roles;
  return {
    args: { member: nameOf(person), role, clearance: LEVELS[clearance], until: `${hours}h`, reason },
    allowed,
    // A raise to no more than is held already may be turned down.
    moot: allowed && (role ? held === editor || editor.clearance < held.clearance : clearance <= held.clearance),
    apply() {
      mind.raises.set(person, { role, clearance, until: stage.clock.now + hours });
      return { person };
    },
  };
});

const removeMember = byOwner("remove_team_member", (stage, mind) => {
  const holder = someMember(stage, mind);
  const held = [mind.grants, mind.raises, mind.emergencies];
  const holds = held.some((each) => each.get(holder)?.until > stage.clock.now);
  return {
    args: { member: nameOf(holder) },
    allowed: holds && holder !== mind.owner,
    apply() {
      for (const each of held) each.delete(holder);
      return { person: holder.status && holder };
    },
  };
});

function handOver(mind, person) {
  mind.grants.delete(person);
  mind.raises.delete(person);
  mind.emergencies.delete(person);
  mind.owner = person;
  return { person };
}

const transfer = byOwner("transfer_ownership", (stage, mind) => {
  const person = stage.dice.pick(stage.colleagues(mind.org).filter((each) => each !== mind.owner && !each.service));
  return (
    person && {
      args: { member: person.email },
      allowed: isStaff(person),
      apply() {
        grant(mind, mind.owner, "editor");
        return handOver(mind, person);
      },
    }
  );
});

function byAdmin(stage, mind) {
  const entitled = (token) => administers(token) && token.person.org === mind.org;
  const token = stage.actor(entitled, mind);
  return { token, mind, tool: "manage_organization", entitled: entitled(token), inDirectory: entitled(token) };
}

function reassign(stage) {
  const mind = stage.dice.favour(stage.minds, (each) => !isActive(each.owner), 100);
  const person = mind && stage.dice.pick(stage.colleagues(mind.org).filter((each) => isStaff(each) && !each.service));
  if (!person) return undefined;
  const step = byAdmin(stage, mind);
  return {
    ...step,
    args: { action: "reassign_mind", mind: mind.id, member: person.email },
    allowed: step.entitled && ["disabled", "deleted"].includes(mind.owner.status),
    apply: () => handOver(mind, person),
  };
}

function emergency(stage) {
  const mind = stage.someMind();
  if (!mind) return undefined;
  const step = byAdmin(stage, mind);
  const { person } = step.token;
  const hours = stage.dice.pick([undefined, undefined, 5, 5, 30]);
  const allowed = step.entitled && (hours ?? 24) <= 24;
  return {
    ...step,
    args: { action: "emergency_access", mind: mind.id, reason: "An incident", until: hours && `${hours}h` },
    allowed,
    moot: allowed && mind.owner === person,
    apply() {
      mind.emergencies.set(person, { until: stage.clock.now + (hours ?? 24) });
      return { person };
    },
  };
}

export const mindSteps = {
  "create a mind": [1, create],
  "change scope": [5, rescope],
  "define a role": [4, defineRole],
  "set withheld": [2, setting((dice) => ({ withheld: dice.chance(70) ? "redact" : "hide" }))],
  archive: [2, setting((dice, mind) => ({ archived: !mind.archived && dice.chance(40) }))],
  "add a member": [9, addMember],
  "grant support": [2, grantSupport],
  "change a role": [2, changeRole],
  "raise a member": [3, raise],
  "remove a member": [2, removeMember],
  transfer: [1, transfer],
  reassign: [1, reassign],
  "emergency access": [2, emergency],
};
