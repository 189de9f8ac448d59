import type { TokenKind } from "../../infra/db/schema.js";
import type { Feature, MemoryType, MindAbility, OrgRole, Via, Withheld } from "../../shared/vocabulary.js";
import { forEachInMask } from "./blocks.js";

/** Who holds a token, as the database's `describe_holder` reports it. Levels are ranks; times are ISO text. */
export interface Identity {
  id: string;
  name: string;
  email: string | null;
  role: OrgRole;
  service: boolean;
  /** The database's clock, which is the one that every expiry is measured on. */
  now: string;
  org: { id: string; name: string; timeZone: string; featuresOff: Feature[]; publicMinds: boolean };
  token: {
    id: string;
    name: string;
    kind: TokenKind;
    readOnly: boolean;
    mindIds: string[] | null;
    clearance: number;
    expiresAt: string | null;
    activeMindId: string | null;
  };
  hasNotices: boolean;
}

/** The caller's role on one mind, already narrowed by their token. */
export interface MindGrant {
  org_id: string;
  mind_id: string;
  name: string;
  archived: boolean;
  withheld: Withheld;
  role: string;
  via: Via;
  /** The rank of the highest level that is read. A client's is -1, which reads nothing. */
  clearance: number;
  types: MemoryType[] | null;
  abilities: MindAbility[];
  until: string | null;
  emergency: boolean;
}

export type Compartment = [id: number, mindId: string | null, level: number, type: MemoryType | null];

/** An identity with everything that it can reach, worked out by the database for this one call. */
export interface Caller extends Identity {
  minds: MindGrant[];
  /** The compartments that the caller reads. */
  compartments: Compartment[];
}

/** What the database's `load_access` reports. Minds on which the caller holds the very same role are listed together. */
export interface LoadedAccess {
  identity: Identity;
  roles: {
    grant: Omit<MindGrant, "mind_id" | "name">;
    ids: string[];
    names: string[];
    /** Each mind's block, and what the caller reads in it. Both are null while a mind has no compartment. */
    blocks: (number | null)[];
    masks: (number | null)[];
  }[];
  /** The readable compartments outside minds. */
  outside: Compartment[] | null;
  /** The types, in the order of their slots in a block. */
  types: MemoryType[];
}

export function callerFrom({ identity, roles, outside, types }: LoadedAccess): Caller {
  const caller: Caller = { minds: [], compartments: outside ?? [], ...identity };
  for (const { grant, ids, names, blocks, masks } of roles) {
    ids.forEach((mind_id, at) => {
      caller.minds.push({ ...grant, mind_id, name: names[at] ?? "" });
      forEachInMask(blocks[at] ?? 0, masks[at] ?? 0, (id, level, type) => {
        caller.compartments.push([id, mind_id, level, types[type] ?? null]);
      });
    });
  }
  return caller;
}

/** Lists the ids of the readable compartments: all of them, one mind's, or with `null` those outside minds. */
export function readableIn(caller: Caller, mindId?: string | null): number[] {
  return caller.compartments.filter(([, mind]) => mindId === undefined || mind === mindId).map(([id]) => id);
}

export function reads(caller: Caller, compartmentId: number): boolean {
  return caller.compartments.some(([id]) => id === compartmentId);
}

/** Lists the organizations to look in. Every index leads with one, and public minds add others to the caller's own. */
export function reachableOrgs(caller: Caller): string[] {
  return [...new Set([caller.org.id, ...caller.minds.map((mind) => mind.org_id)])];
}

export function grantOn(caller: Caller, mindId: string | null): MindGrant | undefined {
  return caller.minds.find((mind) => mind.mind_id === mindId);
}
