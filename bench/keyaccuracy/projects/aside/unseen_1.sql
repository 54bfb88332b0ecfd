-- Customer support loaded by a sync tool; source-prefixed staging that drops deleted rows, intermediate rollups, wide marts and a snapshot.
-- The marts have agents but no table of all users, so requesters refer to staging. The first dbt example models were never deleted.

select setseed(0.77);

--@ raw | id |
create table organization as
select 360010000000+i*7919 id, any_surname()||' '||any_of('Ltd|Inc|Group|& Co')||' '||i "name", any_of('free|pro|enterprise') tier,
  any_time('2021-01-01',600) created_at, timestamp '2024-07-01 03:00:12' _fivetran_synced
from range(1,121) r(i);

--@ raw | id |
create table agent_group as
select 360000400000+i*313 id, in_turn('Tier 1|Tier 2|Billing|Onboarding|Escalations|Sales|Legacy',i) "name", i=7 _fivetran_deleted,
  timestamp '2024-07-01 03:00:12' _fivetran_synced
from range(1,8) r(i);

--@ raw | id | organization_id>organization, default_group_id>agent_group
create table users as
select 380020000000+i*4513 id, any_forename()||' '||any_surname() "name", lower(any_forename())||i||'@example.com' email,
  if(i<=28,'agent','end-user') "role", if(i>28,maybe(.8,360010000000+any_skewed(120)*7919),null) organization_id,
  if(i<=28,360000400000+any_int(1,6)*313,null) default_group_id, 1 locale_id, maybe(.5,hashed_id('x',i)[1:12]) external_id,
  i%97=0 _fivetran_deleted, timestamp '2024-07-01 03:00:15' _fivetran_synced
from range(1,1501) r(i);

--@ raw | id | requester_id>users, submitter_id>users, assignee_id>users, organization_id>organization, group_id>agent_group,
--@   problem_id>ticket
create table ticket as
select i id, r requester_id, if(random()<.85,r,380020000000+any_int(1,28)*4513) submitter_id,
  maybe(.93,380020000000+any_skewed(28)*4513) assignee_id, organization_id, 360000400000+any_skewed(7)*313 group_id,
  360000077001 brand_id, maybe(.04*(i>60)::int,50*any_int(1,i//50)) problem_id,
  any_of('Cannot log in|Invoice question|Export fails|Feature request|Refund') subject,
  any_of('closed|closed|solved|open|pending') status, any_of('low|normal|normal|high') priority,
  timestamp '2024-01-01'+to_seconds(i*4300+any_int(0,4000)) created_at, _fivetran_synced
from (select range i, 380020000000+(28+any_skewed(1472))*4513 r from range(1,3501) where range%41<>0 or range%50=0) join users u on u.id=r
order by 1;

--@ raw | id | ticket_id>ticket, user_id>users
create table ticket_comment as
select 900000000000+id*977+j id, id ticket_id, if(j%2=1,requester_id,coalesce(assignee_id,requester_id)) user_id,
  any_of('Thanks!|Any update?|We are looking into it.|Please try again.') body, random()<.85 public,
  created_at+to_minutes(j*200+any_int(0,190)) created
from ticket, range(1,6) r(j) where j<=1+hash(id)%5;

--@ raw | ticket_id+tag | ticket_id>ticket
create table ticket_tag as
select distinct id ticket_id, any_of('billing|bug|vip|login|api|mobile') tag
from ticket, range(2) where random()<.6;

--@ raw | ticket_id+field_name+updated | ticket_id>ticket, user_id>users
create table ticket_field_history as
select id ticket_id, 'status' field_name, created_at+to_minutes(j*400+any_int(0,390)) updated,
  if(j=3,status,in_turn('new|open',j)) "value", if(j=1,submitter_id,assignee_id) user_id
from ticket, range(1,4) r(j);

--@ raw | id | ticket_id>ticket, assignee_id>users, requester_id>users, group_id>agent_group
create table satisfaction_rating as
select 370000000000+id*131 id, id ticket_id, assignee_id, requester_id, group_id, any_of('good|good|good|bad') score,
  created_at+to_days(3) created_at
from ticket where status in('closed','solved') and random()<.35;

--@ staging | organization_id |
create table stg_support__organization as select id organization_id, "name", tier, created_at from organization;

--@ staging | group_id |
create table stg_support__group as select id group_id, "name" from agent_group where not _fivetran_deleted;

--@ staging | user_id | organization_id>stg_support__organization, default_group_id>stg_support__group
create table stg_support__user as
select id user_id, * exclude(id,_fivetran_deleted,_fivetran_synced)
from users where not _fivetran_deleted;

--@ staging | ticket_id | requester_id>stg_support__user, submitter_id>stg_support__user, assignee_id>stg_support__user,
--@   organization_id>stg_support__organization, group_id>stg_support__group, problem_id>stg_support__ticket
create table stg_support__ticket as select id ticket_id, * exclude(id,_fivetran_synced) from ticket;

--@ staging | ticket_comment_id | ticket_id>stg_support__ticket, author_id>stg_support__user
create table stg_support__ticket_comment as
select id ticket_comment_id, ticket_id, user_id author_id, body, public is_public, created created_at
from ticket_comment;

--@ staging | ticket_id+tag | ticket_id>stg_support__ticket
create table stg_support__ticket_tag as select * from ticket_tag;

--@ staging | ticket_id+field_name+valid_starting_at | ticket_id>stg_support__ticket, user_id>stg_support__user
create table stg_support__ticket_field_history as
select * rename(updated as valid_starting_at), lead(updated) over(partition by ticket_id order by updated) valid_ending_at
from ticket_field_history;

--@ staging | rating_id | ticket_id>stg_support__ticket, assignee_id>stg_support__user
create table stg_support__satisfaction_rating as select id rating_id, ticket_id, assignee_id, score, created_at from satisfaction_rating;

--@ intermediate | ticket_id | ticket_id>stg_support__ticket, last_commenter_id>stg_support__user
create table int_support__comment_metrics as
select ticket_id, count(*) total_comments, count_if(is_public)::int public_comments, arg_max(author_id,created_at) last_commenter_id,
  max(created_at) last_comment_at
from stg_support__ticket_comment group by 1;

--@ intermediate | ticket_id | ticket_id>stg_support__ticket
create table int_support__ticket_tags as select ticket_id, string_agg(tag,', ') ticket_tags from stg_support__ticket_tag group by 1;

--@ intermediate | ticket_id | ticket_id>stg_support__ticket
create table int_support__resolution_times as
select ticket_id, max(valid_starting_at) solved_at, date_diff('minute',min(valid_starting_at),max(valid_starting_at)) resolution_minutes
from stg_support__ticket_field_history group by 1 having bool_or("value" in('solved','closed'));

--@ snapshot | dbt_scd_id | assignee_id>stg_support__user, group_id>stg_support__group
create table ticket_snapshot as
select ticket_id, if(j=1,status,'open') status, priority, assignee_id, group_id, md5(ticket_id||'|'||j) dbt_scd_id,
  timestamp '2024-07-02 04:00:00'-to_days(j::int) dbt_valid_from, if(j=2,timestamp '2024-07-01 04:00:00',null) dbt_valid_to
from stg_support__ticket, range(1,3) r(j) where j=1 or (ticket_id>3300 and status='solved');

--@ marts | agent_id | group_id>stg_support__group
create table support__agents as
select user_id agent_id, u."name" agent_name, email, default_group_id group_id, g."name" group_name
from stg_support__user u left join stg_support__group g on g.group_id=default_group_id where "role"='agent';

--@ marts | organization_id |
create table support__organizations as
select o.*, (select count(*) from stg_support__user u where u.organization_id=o.organization_id) user_count
from stg_support__organization o;

--@ marts | ticket_id | requester_id>stg_support__user, submitter_id>stg_support__user, assignee_id>support__agents,
--@   organization_id>support__organizations, group_id>stg_support__group, problem_id>support__tickets
create table support__tickets as
select t.*, o."name" organization_name, u.email requester_email, total_comments, ticket_tags, solved_at, resolution_minutes,
  score satisfaction_score
from stg_support__ticket t left join stg_support__organization o using(organization_id)
left join stg_support__user u on u.user_id=requester_id left join int_support__comment_metrics using(ticket_id)
left join int_support__ticket_tags using(ticket_id) left join int_support__resolution_times using(ticket_id)
left join stg_support__satisfaction_rating using(ticket_id);

--@ marts | agent_id+week_start | agent_id>support__agents
create table support__agent_weekly as
select assignee_id agent_id, date_trunc('week',created_at)::date week_start, count(*) tickets_assigned, count(solved_at) tickets_solved,
  median(resolution_minutes) median_resolution_minutes
from support__tickets where assignee_id is not null group by all;

--@ marts | created_date+group_id | group_id>stg_support__group
create table support__backlog as
select created_at::date created_date, group_id, count(*) open_tickets
from support__tickets where solved_at is null group by all;

--@ marts | id |
create table my_first_dbt_model as select unnest([1,null]) id;

--@ marts | id |
create table my_second_dbt_model as select * from my_first_dbt_model where id=1;
