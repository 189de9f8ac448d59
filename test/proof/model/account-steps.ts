import {
  administers,
  isActive,
  isLive,
  isNarrowed,
  isStaff,
  LEVELS,
  managesPeople,
  RESTRICTED,
  STAFF,
  seesMind,
} from "./reference.js";

const ORDINARY = ["user_admin", "creator", "member", "guest"];

function byAdmin(stage, entitled = administers) {
  const org = stage.someOrg();
  const token = stage.actor((each) => each.person.org === org && entitled(each));
  return { token, org: token.person.org, entitled: entitled(token) };
}

function createTeam(stage) {
  const { token, org, entitled } = byAdmin(stage);
  const name = `Team${org.teams.length}`;
  return {
    token,
    tool: "manage_team",
    args: { action: "create", name },
    allowed: entitled,
    apply: () => void org.teams.push({ org, name, clearance: RESTRICTED, members: new Set() }),
  };
}

const teamStep = (plan) => (stage) => {
  const { token, org, entitled } = byAdmin(stage);
  const team = stage.dice.favour(stage.teams(org), (each) => !each.builtIn, 90);
  const step = plan(stage, team);
  return { token, tool: "manage_team", ...step, allowed: entitled && step.allowed };
};

const setClearance = teamStep(({ dice }, team) => {
  const clearance = team.name === "Everyone" ? dice.pick([1, 2]) : dice.pick([0, 1, 2]);
  return {
    args: { action: "set_clearance", name: team.name, clearance: LEVELS[clearance] },
    allowed: team.name !== "Everyone",
    apply: () => void Object.assign(team, { clearance }),
  };
});

const deleteTeam = teamStep((_stage, team) => ({
  args: { action: "delete", name: team.name },
  allowed: !team.builtIn,
  apply: () => void Object.assign(team, { deleted: true }),
}));

const teamMembership = teamStep((stage, team) => {
  const person = stage.dice.favour(stage.colleagues(team.org), isStaff);
  const leaving = team.builtIn ? stage.dice.chance(50) : team.members.has(person);
  return {
    tool: leaving ? "remove_team_member" : "add_team_member",
    args: { team: team.name, member: person.email ?? person.name },
    allowed: !team.builtIn && (leaving || isStaff(person)),
    apply() {
      team.members[leaving ? "delete" : "add"](person);
      return { person };
    },
  };
});

/** Who may do what to whose account. `role` is the one being assigned. */
function governs(actor, target, action, role) {
  if (actor.role === "user_admin") return target.role !== "admin" && role !== "admin";
  if (!actor.service) return true;
  if (action === "set_role") return ORDINARY.includes(target.role) && [...ORDINARY, "admin"].includes(role);
  return [...ORDINARY, "client"].includes(target.role);
}

const accountStep = (action) => (stage) => {
  const { token, org, entitled } = byAdmin(stage, managesPeople);
  const humans = stage.people.filter((each) => each.org === org && !each.service);
  const status = action === "enable" ? "disabled" : "active";
  const person = stage.dice.favour(
    humans.filter((each) => each.status === status),
    (each) => stage.minds.some((mind) => mind.owner === each),
    action === "set_role" ? 25 : 50,
  );
  if (!person) return undefined;
  const roles = [...STAFF, ...STAFF, "guest", "guest", "client", "support"].filter((each) => each !== person.role);
  const role = action === "set_role" ? stage.dice.pick(roles) : undefined;
  const admins = humans.filter((each) => each.role === "admin" && isActive(each));
  const lastAdmin = admins.length === 1 && admins[0] === person;
  const allowed = entitled && governs(token.person, person, action, role) && !lastAdmin;
  return {
    token,
    tool: "manage_user",
    args: { action, email: person.email, role },
    allowed,
    apply() {
      if (role) person.role = role;
      else person.status = { disable: "disabled", enable: "invited", delete: "deleted" }[action];
      return { person };
    },
  };
};

function mint(stage) {
  const { dice, clock } = stage;
  const parent = stage.actor((token) => !token.readOnly && stage.minds.some((mind) => seesMind(token, mind)));
  const { person } = parent;
  const mind = dice.chance(35) ? dice.favour(stage.minds, (each) => seesMind(parent, each), 90) : undefined;
  const clearance = dice.chance(45) ? dice.pick([0, 1, 1, 2]) : undefined;
  const hours = dice.chance(45) ? dice.pick([5, 5, 100]) : undefined;
  const readOnly = dice.chance(25);
  const allowed = !parent.readOnly && !person.service && person.role !== "client" && (!mind || seesMind(parent, mind));
  return {
    token: parent,
    tool: "manage_token",
    args: {
      action: "create",
      read_only: readOnly,
      minds: mind && [mind.id],
      clearance: LEVELS[clearance],
      expires: hours && `${hours}h`,
    },
    allowed,
    // Asking for more than the parent has may be refused or cut down. Either way the child gets no more.
    moot: allowed && (clearance > parent.clearance || clock.now + hours >= parent.until),
    async apply({ id, token }) {
      const child = {
        id,
        person,
        parent,
        readOnly,
        label: `${person.name}'s agent ${stage.tokens.length}`,
        minds: mind ? [mind] : parent.minds,
        clearance: Math.min(clearance ?? RESTRICTED, parent.clearance),
        until: Math.min(hours ? clock.now + hours : Infinity, parent.until),
        speaker: await stage.world.connect(token),
      };
      stage.tokens.push(child);
      return { observer: child };
    },
  };
}

const descends = (token, from) => Boolean(token) && (token === from || descends(token.parent, from));

function revoke(stage) {
  const agents = stage.tokens.filter((token) => token.parent && isLive(token));
  const target = stage.dice.favour(agents, (each) => agents.some(({ parent }) => parent === each));
  if (!target) return undefined;
  const token = stage.actor((each) => each === target.parent);
  const own = token.person === target.person && !token.readOnly && token.person.role !== "client";
  return {
    token,
    tool: "manage_token",
    args: { action: "revoke", id: target.id },
    allowed: own,
    moot: own && isNarrowed(token) && token !== target.parent,
    apply() {
      // What a token made dies with it, unless it is one of those that retires it.
      const dying = descends(token, target) ? [target] : stage.tokens.filter((each) => descends(each, target));
      for (const each of dying) each.revoked = true;
      return { observer: dying.at(-1) };
    },
  };
}

function serviceAccount(stage) {
  const { token, org, entitled } = byAdmin(stage);
  const [name, role] = [`robot${++stage.serial}`, stage.dice.pick(["member", "creator", "admin"])];
  return {
    token,
    tool: "manage_token",
    args: { action: "create", service_account: name, role },
    allowed: entitled,
    async apply(result) {
      const speaker = await stage.world.connect(result.token);
      const person = stage.enrol(org, { name, role, service: true }, speaker);
      stage.tokens.at(-1).until = token.until;
      return { person };
    },
  };
}

/** Steps that no token takes. */
const event = (happen) => (stage) => ({ apply: () => happen(stage) });

const join = event(async (stage) => ({
  person: await stage.join(stage.someOrg(), stage.dice.pick([...STAFF, "guest"])),
}));

const passTime = event(async (stage) => {
  const { clock, dice, minds, tokens } = stage;
  const hours = dice.pick([3, 7, 30, 110]);
  const ends = ({ until }) => until > clock.now && until <= clock.now + hours;
  const lapsing = minds.flatMap((mind) =>
    ["grants", "raises", "emergencies"].flatMap((kind) =>
      [...mind[kind]]
        .filter(([, entry]) => ends(entry))
        .map(([person]) => ({ mind, person, reached: `lapse of ${kind}` })),
    ),
  );
  const expiring = tokens.filter(ends).map((observer) => ({ observer, reached: "expiry of a token" }));
  await stage.world.elapse(`${hours} hours`);
  clock.now += hours;
  return dice.pick([...lapsing, ...expiring]);
});

export const accountSteps = {
  "create a team": [1, createTeam],
  "set a team's clearance": [2, setClearance],
  "delete a team": [0.5, deleteTeam],
  "change a team's members": [5, teamMembership],
  "change an organization role": [2, accountStep("set_role")],
  disable: [1, accountStep("disable")],
  enable: [1, accountStep("enable")],
  delete: [0.5, accountStep("delete")],
  "mint a token": [5, mint],
  "revoke a token": [1, revoke],
  "create a service account": [1, serviceAccount],
  join: [1, join],
  "time passes": [3, passTime],
};
