import { type RawBuilder, type SqlBool, sql } from "kysely";
import type { MemoryType } from "../access/words.js";

/** Every field narrows. */
export interface MemoryFilter {
  /** The organizations that `compartments` lie in. */
  orgs: string[];
  /** The readable compartments, already narrowed to the mind that was asked for. */
  compartments: number[];
  type?: MemoryType;
  /** A memory must carry all of them, in any letter case. */
  tags?: string[];
  createdBy?: string;
  createdByRole?: string;
  /** From this instant on. */
  since?: Date;
  /** Before this instant. */
  before?: Date;
  includeSuperseded?: boolean;
  /** Forgotten memories instead of live ones. Listings only: the search index does not hold them. */
  forgotten?: boolean;
}

/** The filter as a condition on `memories` under the given alias. */
export function matchesFilter(filter: MemoryFilter, alias = "memories"): RawBuilder<SqlBool> {
  const m = sql.table(alias);
  const conditions = [
    filter.orgs.length === 1 ? sql`${m}.org_id = ${filter.orgs[0]}` : sql`${m}.org_id = any(${filter.orgs})`,
    sql`${m}.compartment_id = any(${filter.compartments})`,
    filter.forgotten ? sql`${m}.forgotten_with = ${m}.id` : sql`${m}.forgotten_at is null`,
    filter.type && sql`${m}.type = ${filter.type}`,
    filter.tags?.length && sql`lower(${m}.tags::text)::text[] @> lower(${filter.tags}::text[]::text)::text[]`,
    filter.createdBy && sql`${m}.created_by = ${filter.createdBy}`,
    filter.createdByRole && sql`${m}.created_by_role = ${filter.createdByRole}`,
    filter.since && sql`${m}.dated_at >= ${filter.since}`,
    filter.before && sql`${m}.dated_at < ${filter.before}`,
    !filter.includeSuperseded && sql`not ${isSuperseded(alias)}`,
  ];
  return sql<SqlBool>`(${sql.join(conditions.filter(Boolean), sql` and `)})`;
}

/** Row-level security hides a replacement that the caller cannot read, so for them the old memory still stands. */
export function isSuperseded(alias: string): RawBuilder<SqlBool> {
  const m = sql.table(alias);
  return sql<SqlBool>`exists (select from memories newer
    where newer.org_id = ${m}.org_id and newer.supersedes = ${m}.id and newer.forgotten_at is null)`;
}
