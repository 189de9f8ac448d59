import { type RawBuilder, sql } from "kysely";

/** The few things that a caller may do or learn beyond their own rows, each as narrow as it can be. */
export const gateways: RawBuilder<unknown> = sql`
  create function compartment_for(org uuid, mind uuid, kind text, originator uuid, named uuid[], tagged uuid[], rank level)
  returns integer language plpgsql security definer set search_path from current as $$
  declare
    wanted bytea;
    result integer;
  begin
    named := array(select distinct unnest(named) order by 1);
    tagged := array(select distinct unnest(tagged) order by 1);
    wanted := sha256(convert_to(jsonb_build_array(mind, kind, originator, named, tagged, rank)::text, 'UTF8'));
    loop
      select id into result from compartments where org_id = org and key = wanted;
      if found then return result; end if;
      insert into compartments (org_id, key, sensitivity, mind_id, type, originator_id, people, teams)
      values (org, wanted, rank, mind, kind, originator, named, tagged) on conflict do nothing;
    end loop;
  end $$;

  create function audit_call(events jsonb) returns void language plpgsql security definer set search_path from current as $$
  begin
    perform append_audit(caller_org(), caller_account(), current_setting('mindkeep.token')::uuid, events);
  end $$;

  create function remember_mind(mind uuid) returns void language sql security definer set search_path from current as $$
    update tokens set active_mind_id = mind where org_id = caller_org() and id = current_setting('mindkeep.token')::uuid
  $$;

  -- Placeholders for what the caller cannot read in minds that are set to redact.
  create view withheld_memories with (security_barrier) as
    select m.org_id, m.id, m.seq, m.mind_id, m.type, m.created_at, m.dated_at from memories m
    where m.org_id = caller_org() and m.forgotten_at is null
      and m.mind_id in (
        select mind_id from unnest(caller_grants()) where withheld = 'redact' and mind_id in (select minds_joined()))
      and m.compartment_id not in (select unnest(readable_compartments()));

  -- Everyone in the organization who holds a role on a mind that the caller has joined.
  create function holders_of(mind uuid) returns table (account_id uuid, role text, via text, clearance integer,
    types text[], abilities text[], granted_at timestamptz, until timestamptz)
  language sql stable security definer set search_path from current as $$
    select a.id, g.role, g.via, g.clearance, g.types, g.abilities, g.granted_at, g.until
    from accounts a, lateral mind_grants(a) g
    where a.org_id = caller_org() and a.status <> 'deleted' and g.mind_id = mind and mind in (select minds_joined())
  $$;

  -- Which of these people read which of these compartments, among the compartments that the caller reads.
  create function readers_of(wanted integer[], people uuid[])
  returns table (account_id uuid, compartment_id integer, rule text)
  language sql stable security definer set search_path from current as $$
    select a.id, c.id, c.rule
    from accounts a, lateral compartment_grants(a, array(select mind_grants(a))) c
    where a.org_id = caller_org() and a.status = 'active' and (people is null or a.id = any(people))
      and c.rule is not null and c.id = any(wanted) and c.id = any(readable_compartments())
  $$;
`;
