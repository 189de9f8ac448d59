import { type RawBuilder, sql } from "kysely";

/** Who may read what. This is the only statement of these rules; everything else asks these functions. */
export const rules: RawBuilder<unknown> = sql`
  create function is_staff(role text) returns boolean language sql immutable
  return role in ('admin', 'user_admin', 'creator', 'member');

  -- Only staff belong to teams. The built-in teams follow from the organization role, and hold people only.
  create view memberships as
    select a.org_id, a.id as account_id, t.id as team_id, t.name, t.clearance,
      coalesce(m.granted_at, a.created_at) as granted_at
    from accounts a
    join teams t on t.org_id = a.org_id
    left join team_members m on m.org_id = a.org_id and m.account_id = a.id and m.team_id = t.id
    where is_staff(a.role) and a.status <> 'deleted' and case t.builtin
      when 'everyone' then not a.service
      when 'admin' then not a.service and a.role = 'admin'
      else m.team_id is not null end;

  create view current_members as
    select * from mind_members where revoked_at is null and (expires_at is null or expires_at > statement_timestamp());

  -- Clearance -1 reads nothing.
  create view builtin_roles (name, clearance, abilities) as values
    ('owner', 2, '{store,label,edit,supersede,forget,configure,manage,review,briefs,export,purge,audit}'::text[]),
    ('editor', 2, '{store,label,edit,supersede,forget}'),
    ('va', 0, '{store}'),
    ('viewer', 0, '{}'),
    ('support', 0, '{}'),
    ('emergency', 2, '{}'),
    ('client', -1, '{submit}');

  create type mind_grant as (
    org_id uuid, mind_id uuid, name text, archived boolean, withheld text,
    role text, via text, clearance integer, types text[], abilities text[], granted_at timestamptz, until timestamptz,
    emergency boolean
  );

  -- The one role that an account holds on each mind that exists for it.
  create function mind_grants(account accounts) returns setof mind_grant language sql stable as $$
    with my_teams as materialized (
      select team_id from memberships where org_id = account.org_id and account_id = account.id
    ), mine as materialized (
      select * from current_members where org_id = account.org_id and account_id = account.id
    ), offers (org_id, mind_id, role, via, precedence, granted_at, until) as (
      select org_id, id, 'owner', 'owner', 0, owner_since, null::timestamptz from minds
      where org_id = account.org_id and owner_id = account.id and account.role not in ('client', 'support')
      union all
      select org_id, mind_id, case when account.role = 'client' then 'client' else role end, 'member', 1, granted_at, expires_at
      from mine where kind = 'member' and (account.role <> 'support' or role = 'support')
      union all
      select m.org_id, m.mind_id, m.role, 'team', 2, m.granted_at, null
      from my_teams t join current_members m on m.org_id = account.org_id and m.team_id = t.team_id
      union all
      select org_id, id, 'viewer', 'scope', 2, null, null from minds
      where org_id = account.org_id and scope <> 'private' and scope_team_ids && array(select team_id from my_teams)
      union all
      select org_id, mind_id, 'emergency', 'emergency', 3, granted_at, expires_at
      from mine where kind = 'emergency' and account.role = 'admin'
      union all
      select m.org_id, m.id, 'viewer', 'public', 4, null, null from minds m join organizations o on o.id = m.org_id
      where m.scope = 'public' and o.public_minds and account.role <> 'client' and not account.service
    ), held as (
      select distinct on (o.mind_id) o.* from offers o
      left join mind_roles r on r.org_id = o.org_id and r.mind_id = o.mind_id and r.name = o.role
      left join builtin_roles b on b.name = o.role
      order by o.mind_id, o.precedence, cardinality(coalesce(r.abilities, b.abilities)) desc nulls last,
        coalesce(r.clearance, b.clearance) desc, o.role collate "C", o.via desc
    )
    select h.org_id, h.mind_id, m.name, m.archived, m.withheld, coalesce(raised.role, h.role), h.via,
      case when emergency.id is not null then 2 when h.via = 'public' then 0
        else greatest(coalesce(r.clearance, b.clearance), raised.clearance) end,
      case when emergency.id is null then r.types end,
      array(
        select ability from unnest(coalesce(r.abilities, b.abilities) ||
          case when 'store' = any(coalesce(r.abilities, b.abilities)) then '{submit}'::text[] end) ability
        -- Emergency access widens what a role reads, so it must not widen what that role changes.
        where emergency.id is null
          and (not m.archived or ability not in ('store', 'submit', 'label', 'edit', 'supersede', 'forget'))
      ),
      h.granted_at, least(h.until, raised.expires_at, emergency.expires_at), emergency.id is not null
    from held h
    join minds m on m.org_id = h.org_id and m.id = h.mind_id
    left join mine raised on raised.mind_id = h.mind_id and raised.kind = 'elevation'
      and h.precedence in (1, 2) and h.role not in ('client', 'support')
    left join mine emergency on emergency.mind_id = h.mind_id and emergency.kind = 'emergency' and account.role = 'admin'
    left join mind_roles r on r.org_id = h.org_id and r.mind_id = h.mind_id and r.name = coalesce(raised.role, h.role)
    left join builtin_roles b on b.name = coalesce(raised.role, h.role)
    where coalesce(r.name, b.name) is not null
  $$;

  -- The compartments within an account's reach. The rule by which it reads one is null where it cannot.
  create function compartment_grants(account accounts, grants mind_grant[])
  returns table (id integer, mind_id uuid, sensitivity level, type text, rule text, writable boolean)
  language sql stable as $$
    select c.id, c.mind_id, c.sensitivity, c.type,
      case when c.sensitivity <= g.clearance and (c.type <> 'brief' or 'briefs' = any(g.abilities)) then g.via end,
      'store' = any(g.abilities)
    from unnest(grants) g
    join compartments c on c.org_id = g.org_id and c.mind_id = g.mind_id
    where g.types is null or c.type = any(g.types)
    union all
    select c.id, null, c.sensitivity, null,
      case when c.originator_id = account.id then 'originator'
        when account.id = any(c.people) then 'named'
        when c.teams && case c.sensitivity when 0 then t.open when 1 then t.sensitive else t.restricted end then 'team' end,
      is_staff(account.role)
    from (
      select array_agg(team_id) as open, array_agg(team_id) filter (where clearance >= 1) as sensitive,
        array_agg(team_id) filter (where clearance >= 2) as restricted
      from memberships where org_id = account.org_id and account_id = account.id
    ) t
    join compartments c on c.org_id = account.org_id and c.mind_id is null
      and (c.originator_id = account.id or c.people <> '{}' or c.teams <> '{}')
      and (c.originator_id = account.id or account.id = any(c.people) or c.teams && t.open)
    where account.role not in ('client', 'support')
  $$;

  -- What is left of a grant under a token. Whoever manages members could hand out more than a lowered clearance
  -- allows, so such a token manages nothing.
  create function narrowed(g mind_grant, token tokens) returns mind_grant language sql stable as $$
    select g.org_id, g.mind_id, g.name, g.archived, g.withheld, g.role, g.via, least(g.clearance, token.clearance), g.types,
      array(
        select ability from unnest(g.abilities) ability
        where (not token.read_only or ability in ('review', 'briefs', 'export', 'audit'))
          and (token.clearance = 2 or ability not in ('configure', 'manage', 'audit'))
      ),
      g.granted_at, g.until, g.emergency
  $$;
`;
