-- Marketing: a connector package for an e-mail platform (sources, _tmp copies, staging, intermediate, enhanced and daily marts). Staging
-- drops deleted rows.
-- In the marts, mailwave__campaigns, __lists, __members, __segments, __email_sends and __users define their entities; templates stop at
-- staging; link has no staging model, so link_id refers to the source.

--@ raw | id |
create table user as
select 48100200+i*rint(i,1,1,1)*1373 id, forename(i)||' '||surname(i) as name, lower(forename(i))||i||'@brightleaf.io' email,
  one_of(i,2,'admin,author,manager,viewer') as role, i=7 _fivetran_deleted, timestamp '2024-07-01 03:10:00'+to_seconds(i) _fivetran_synced
from range(1,13) t(i);

--@ raw | id | owner_id>user
create table list as
select left(md5('l'||i),10) id, nth(i,'Newsletter,Customers,Trial users,Webinar,Partners,Blog,Events,Beta') as name,
  48100200+rint(i,3,1,6)*1373 owner_id, ts(date '2022-01-01'+i::int*31,i,4) date_created, rint(i,5,0,5) list_rating, i%2=0 double_optin,
  false _fivetran_deleted, timestamp '2024-07-01 03:11:00' _fivetran_synced
from range(1,9) t(i);

--@ raw | id | created_by>user
create table template as
select 10000+i*37 id, one_of(i,1,'Promo,Digest,Plain,Launch')||' v'||i as name, one_of(i,2,'user,base,gallery') as type,
  48100200+rint(i,6,1,12)*1373 created_by, r(i,3)<.8 active, timestamp '2024-07-01 03:12:00' _fivetran_synced
from range(1,19) t(i);

create table _m as
select i, left(md5('l'||scatter(i,'ml',8)),10) list_id,
  lower(forename(i)||'.'||surname(i))||i||one_of(i,1,'@gmail.com,@yahoo.com,@outlook.com') email
from range(1,2401) t(i);

--@ raw | id | list_id>list
create table member as
select md5(email) id, list_id, email email_address, left(md5('u'||i),10) unique_email_id,
  one_of(i,2,'subscribed,subscribed,subscribed,unsubscribed,cleaned') status, rint(i,3,1,5) member_rating,
  one_of(i,4,'US,US,US,GB,CA,DE') country_code, ts(date '2022-10-01'+rint(i,5,0,440),i,6) timestamp_signup, r(i,7)<.02 _fivetran_deleted,
  timestamp '2024-07-01 03:13:00'+to_seconds(i//100) _fivetran_synced
from _m;

--@ raw | id | list_id>list
create table segment as
select 3000+i*11 id, left(md5('l'||(1+i%8)),10) list_id, one_of(i,1,'Engaged,Lapsed,VIP,New,EU')||' '||i as name,
  one_of(i,2,'static,saved') as type, rint(i,3,10,400) member_count, false _fivetran_deleted,
  timestamp '2024-07-01 03:14:00' _fivetran_synced
from range(1,25) t(i);

--@ raw | segment_id+member_id | segment_id>segment, member_id>member, list_id>list
create table segment_member as
select s.id segment_id, m.id member_id, m.list_id, s._fivetran_synced
from segment s join member m using(list_id) where r(s.id||m.id,1)<.3;

--@ raw | id | list_id>list, segment_id>segment, template_id>template, created_by_id>user, winning_campaign_id>campaign
create table campaign as
select left(md5('c'||i),10) id, one_of(i,1,'Spring sale,Weekly digest,Product news,Win-back,Invite')||' #'||i title,
  case when i%10=0 then 'variate' else 'regular' end as type, case when i>66 then 'save' else 'sent' end status,
  left(md5('l'||(1+i%8)),10) list_id, case when r(i,2)<.4 then 3000+(1+(i-1)%24)*11 end segment_id, 10000+scatter(i,3,18)*37 template_id,
  48100200+scatter(i,4,12)*1373 created_by_id, case when i%10=0 then left(md5('c'||(i-8)),10) end winning_campaign_id,
  case when i<=66 then ts(date '2024-01-03'+(i*2.5)::int,i,5) end send_time, false _fivetran_deleted,
  timestamp '2024-07-01 03:15:00' _fivetran_synced
from range(1,73) t(i);

--@ raw | id | campaign_id>campaign
create table link as
select left(md5(c.id||k),12) id, c.id campaign_id,
  'https://brightleaf.io/'||one_of(c.id||k,1,'pricing,blog,demo,shop,docs')||'?p='||k url, k as position, _fivetran_synced
from campaign c, range(1,4) t(k) where status='sent';

--@ raw | campaign_id+member_id | campaign_id>campaign, member_id>member, list_id>list
create table campaign_recipient as
select c.id campaign_id, m.id member_id, m.list_id, case when c.type='variate' then rint(m.id,1,0,1) end combination_id, c._fivetran_synced
from campaign c join member m using(list_id) where c.status='sent' and r(c.id||m.id,2)<.55;

--@ raw | campaign_id+member_id+action+timestamp | campaign_id>campaign, member_id>member, list_id>list, link_id>link,
--@   campaign_id+member_id>campaign_recipient
create table campaign_recipient_activity as
select cr.campaign_id, member_id, cr.list_id, case when k=2 then 'click' else 'open' end as action,
  send_time+to_seconds(k*4000+rint(c.id||member_id,k,1,200000)) as timestamp,
  case when k=2 then left(md5(c.id||rint(member_id,8,1,3)),12) end link_id,
  '10.2.'||rint(member_id,1,0,255)||'.'||rint(member_id,2,1,254) ip, cr._fivetran_synced
from campaign_recipient cr join campaign c on c.id=campaign_id, range(1,4) t(k) where r(c.id||member_id,'a')<[.4,.12,.06][k];

--@ raw | campaign_id+member_id | campaign_id>campaign, member_id>member, list_id>list, campaign_id+member_id>campaign_recipient
create table unsubscribe as
select campaign_id, member_id, m.list_id, one_of(member_id,1,'No longer interested,Too frequent,Spam,None given') reason,
  send_time+interval 5 hour as timestamp, c._fivetran_synced
from campaign_recipient join member m on m.id=member_id join campaign c on c.id=campaign_id where m.status='unsubscribed'
qualify row_number() over(partition by member_id order by send_time desc)=1;

--@ staging | id |
create table stg_mailwave__user_tmp as select * from user;

--@ staging | id | owner_id>stg_mailwave__user
create table stg_mailwave__list_tmp as select * from list;

--@ staging | id | created_by>stg_mailwave__user
create table stg_mailwave__template_tmp as select * from template;

--@ staging | id | list_id>stg_mailwave__list
create table stg_mailwave__member_tmp as select * from member;

--@ staging | id | list_id>stg_mailwave__list
create table stg_mailwave__segment_tmp as select * from segment;

--@ staging | id | list_id>stg_mailwave__list, segment_id>stg_mailwave__segment, template_id>stg_mailwave__template,
--@   created_by_id>stg_mailwave__user, winning_campaign_id>stg_mailwave__campaign
create table stg_mailwave__campaign_tmp as select * from campaign;

--@ staging | campaign_id+member_id | campaign_id>stg_mailwave__campaign, member_id>stg_mailwave__member, list_id>stg_mailwave__list
create table stg_mailwave__campaign_recipient_tmp as select * from campaign_recipient;

--@ staging | campaign_id+member_id+action+timestamp | campaign_id>stg_mailwave__campaign, member_id>stg_mailwave__member,
--@   list_id>stg_mailwave__list, link_id>link, campaign_id+member_id>stg_mailwave__campaign_recipient:campaign_id+member_id
create table stg_mailwave__activity_tmp as select * from campaign_recipient_activity;

--@ staging | campaign_id+member_id | campaign_id>stg_mailwave__campaign, member_id>stg_mailwave__member, list_id>stg_mailwave__list,
--@   campaign_id+member_id>stg_mailwave__campaign_recipient:campaign_id+member_id
create table stg_mailwave__unsubscribe_tmp as select * from unsubscribe;

--@ staging | user_id |
create table stg_mailwave__user as
select '' source_relation, id user_id, name user_name, email, role user_role, _fivetran_synced
from stg_mailwave__user_tmp where not _fivetran_deleted;

--@ staging | list_id | owner_user_id>stg_mailwave__user
create table stg_mailwave__list as
select '' source_relation, id list_id, name list_name, owner_id owner_user_id, date_created created_at, list_rating,
  double_optin is_double_optin
from stg_mailwave__list_tmp where not _fivetran_deleted;

--@ staging | template_id | created_by_user_id>stg_mailwave__user
create table stg_mailwave__template as
select '' source_relation, id template_id, name template_name, type template_type, created_by created_by_user_id, active is_active
from stg_mailwave__template_tmp;

--@ staging | member_id | list_id>stg_mailwave__list
create table stg_mailwave__member as
select '' source_relation, id member_id, list_id, email_address, unique_email_id, status, member_rating, country_code,
  timestamp_signup signup_timestamp
from stg_mailwave__member_tmp where not _fivetran_deleted;

--@ staging | segment_id | list_id>stg_mailwave__list
create table stg_mailwave__segment as
select '' source_relation, id segment_id, list_id, name segment_name, type segment_type, member_count
from stg_mailwave__segment_tmp;

--@ staging | campaign_id | list_id>stg_mailwave__list, segment_id>stg_mailwave__segment, template_id>stg_mailwave__template,
--@   created_by_user_id>stg_mailwave__user, winning_campaign_id>stg_mailwave__campaign
create table stg_mailwave__campaign as
select '' source_relation, id campaign_id, title, type campaign_type, status, list_id, segment_id, template_id,
  created_by_id created_by_user_id, winning_campaign_id, send_time send_timestamp
from stg_mailwave__campaign_tmp;

--@ staging | email_id | campaign_id>stg_mailwave__campaign, member_id>stg_mailwave__member, list_id>stg_mailwave__list
create table stg_mailwave__campaign_recipient as
select '' source_relation, sk(campaign_id,member_id) email_id, campaign_id, member_id, list_id, combination_id
from stg_mailwave__campaign_recipient_tmp;

--@ staging | activity_id | email_id>stg_mailwave__campaign_recipient, campaign_id>stg_mailwave__campaign, member_id>stg_mailwave__member,
--@   list_id>stg_mailwave__list, link_id>link
create table stg_mailwave__activity as
select '' source_relation, sk(campaign_id||member_id,action||"timestamp") activity_id, sk(campaign_id,member_id) email_id, campaign_id,
  member_id, list_id, link_id, action action_type, "timestamp" activity_timestamp, ip ip_address
from stg_mailwave__activity_tmp;

--@ staging | unsubscribe_id | email_id>stg_mailwave__campaign_recipient, campaign_id>stg_mailwave__campaign,
--@   member_id>stg_mailwave__member, list_id>stg_mailwave__list
create table stg_mailwave__unsubscribe as
select '' source_relation, sk(member_id,"timestamp") unsubscribe_id, sk(campaign_id,member_id) email_id, campaign_id, member_id, list_id,
  reason unsubscribe_reason, "timestamp" unsubscribe_timestamp
from stg_mailwave__unsubscribe_tmp;

--@ intermediate | email_id | email_id>stg_mailwave__campaign_recipient
create table int_mailwave__activities_by_email as
select source_relation, email_id, countif(action_type='open') opens, countif(action_type='click') clicks,
  min(activity_timestamp) first_activity_at
from stg_mailwave__activity group by all;

--@ intermediate | list_id | list_id>stg_mailwave__list
create table int_mailwave__members_by_list as
select source_relation, list_id, count(*) count_members, max(signup_timestamp) most_recent_signup
from stg_mailwave__member group by all;

--@ intermediate | date_day |
create table int_mailwave__calendar_spine as select date '2024-01-01'+i::int date_day from range(183) t(i);

--@ marts | email_id | campaign_id>mailwave__campaigns, member_id>mailwave__members, list_id>mailwave__lists, segment_id>mailwave__segments
create table mailwave__email_sends as
select e.*, c.segment_id, c.send_timestamp, coalesce(opens,0) opens, coalesce(clicks,0) clicks,
  u.unsubscribe_id is not null was_unsubscribed
from stg_mailwave__campaign_recipient e join stg_mailwave__campaign c using(campaign_id)
left join int_mailwave__activities_by_email a using(email_id) left join stg_mailwave__unsubscribe u using(email_id);

--@ marts | campaign_id | list_id>mailwave__lists, segment_id>mailwave__segments, template_id>stg_mailwave__template,
--@   created_by_user_id>mailwave__users, winning_campaign_id>mailwave__campaigns
create table mailwave__campaigns as
select c.*, template_name, sends, opens, clicks
from stg_mailwave__campaign c left join stg_mailwave__template t using(template_id)
left join (select campaign_id, count(*) sends, sum(opens) opens, sum(clicks) clicks from mailwave__email_sends
  group by 1) using(campaign_id);

--@ marts | member_id | list_id>mailwave__lists, last_campaign_id>mailwave__campaigns
create table mailwave__members as
select m.*, coalesce(sends,0) sends, opens, last_campaign_id
from stg_mailwave__member m
left join (select member_id, count(*) sends, sum(opens) opens, arg_max(campaign_id,send_timestamp) last_campaign_id
  from mailwave__email_sends group by 1) using(member_id);

--@ marts | list_id | owner_user_id>mailwave__users
create table mailwave__lists as
select l.*, count_members, most_recent_signup, user_name owner_name
from stg_mailwave__list l left join int_mailwave__members_by_list using(list_id) left join stg_mailwave__user on user_id=owner_user_id;

--@ marts | segment_id | list_id>mailwave__lists
create table mailwave__segments as
select s.*, sends, clicks
from stg_mailwave__segment s left join (select segment_id, count(*) sends, sum(clicks) clicks from mailwave__email_sends
  group by 1) using(segment_id);

--@ marts | user_id |
create table mailwave__users as
select u.*, count(campaign_id) campaigns_created
from stg_mailwave__user u left join stg_mailwave__campaign on created_by_user_id=user_id group by all;

--@ marts | activity_id | email_id>mailwave__email_sends, campaign_id>mailwave__campaigns, member_id>mailwave__members,
--@   list_id>mailwave__lists, link_id>link
create table mailwave__activity_enhanced as
select a.*, title campaign_title, url, date_diff('minute',send_timestamp,activity_timestamp) time_since_send_minutes
from stg_mailwave__activity a join stg_mailwave__campaign using(campaign_id) left join link on link.id=link_id;

--@ marts | date_day+list_id | list_id>mailwave__lists, date_day>int_mailwave__calendar_spine
create table mailwave__daily_list_performance as
select date_day, l.list_id, list_name, count(activity_id) activities, count(distinct member_id) active_members
from int_mailwave__calendar_spine cross join stg_mailwave__list l
left join stg_mailwave__activity a on a.list_id=l.list_id and activity_timestamp::date=date_day group by all;

--@ marts | date_day+link_id | date_day>int_mailwave__calendar_spine, link_id>link, campaign_id>mailwave__campaigns
create table mailwave__url_report as
select activity_timestamp::date date_day, campaign_id, campaign_title, link_id, split_part(url,'?',1) base_url, count(*) clicks
from mailwave__activity_enhanced where link_id is not null group by all;
