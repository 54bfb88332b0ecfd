-- A SaaS site's web analytics: monthly event shards, many intermediate models, versioned marts and metrics.
-- Keys: sessions and visitors have no source table; they are first defined by int_sessions and int_visitors, in the staging layer.
-- fct_sessions_v2 is the current version; v1 is its older copy.

create table ev as
select i, uid(i,'e') event_id, uid(skew(i//4,'v',1300),'v') anonymous_id, sk(i//4,'s')[:16] session_id,
  if(skew(i//4,'v',1300)%4=0,skew(i//4,'v',1300)//4,null) user_id, skew(i,'p',40) page_id,
  if(u(i//4,'c')<.35,88100+skew(i//4,'k',14)*13,null) cid,
  pick(i,'n',['page_view','page_view','page_view','click','form_submit']) event_name,
  timestamp '2024-01-01'+to_seconds(i//4*2000+i%4*45) ts
from range(10000) t(i);

--@ raw | id |
create table app_users as
select i id, lower(fname(i))||i||'@example.org' email, pick(i,'p',['trial','pro','team']) tier
from range(1,361) t(i);

--@ raw | id | parent>cms_pages
create table cms_pages as
select i id, '/'||pick(i,'s',['blog','docs','product'])||'/'||lower(lname(i))||'-'||i path, if(i>4,ri(i,'p',1,4),null) parent
from range(1,46) t(i);

--@ raw | id |
create table ads_campaigns as
select 88100+i*13 id, pick(i,'n',['brand','retarget','launch'])||'_'||i as name, pick(i,'c',['search','social']) channel
from range(1,17) t(i);

--@ raw | event_id | user_id>app_users, page_id>cms_pages, cid>ads_campaigns
create table events_202401 as select * exclude(i) from ev where month(ts)=1;

--@ raw | event_id | user_id>app_users, page_id>cms_pages, cid>ads_campaigns
create table events_202402 as select * exclude(i) from ev where month(ts)=2;

--@ staging | user_id |
create table stg_app__users as select id user_id, email, tier from app_users;

--@ staging | page_id | parent_page_id>stg_cms__pages
create table stg_cms__pages as select id page_id, path page_path, parent parent_page_id from cms_pages;

--@ staging | campaign_id |
create table stg_ads__campaigns as select id campaign_id, name campaign_name, channel from ads_campaigns;

--@ staging | event_id | user_id>stg_app__users, page_id>stg_cms__pages, campaign_id>stg_ads__campaigns, session_id>int_sessions,
--@   visitor_id>int_visitors
create table stg_web__events as
select event_id, anonymous_id visitor_id, session_id, user_id, page_id, cid campaign_id, event_name, ts event_at
from (select * from events_202401 union all select * from events_202402);

--@ intermediate | event_id | page_id>stg_cms__pages, session_id>int_sessions, visitor_id>int_visitors
create table int_page_views as
select event_id, visitor_id, session_id, page_id, event_at, row_number() over (partition by session_id order by event_at) page_view_index
from stg_web__events where event_name='page_view';

--@ intermediate | visitor_id | stitched_user_id>stg_app__users
create table int_visitors as select visitor_id, max(user_id) stitched_user_id, min(event_at) first_seen_at from stg_web__events group by 1;

--@ intermediate | session_id | visitor_id>int_visitors, landing_page_id>stg_cms__pages, exit_page_id>stg_cms__pages,
--@   campaign_id>stg_ads__campaigns
create table int_sessions as
select session_id, visitor_id, campaign_id, min(event_at) started_at, arg_min(page_id,event_at) landing_page_id,
  arg_max(page_id,event_at) exit_page_id
from stg_web__events group by all;

--@ intermediate | session_id | session_id>int_sessions
create table int_session_engagement as
select session_id, count(*) page_views, count(distinct page_id) unique_pages
from int_page_views group by 1;

--@ intermediate | visitor_id | visitor_id>int_visitors, first_touch_campaign>stg_ads__campaigns, first_session_id>int_sessions
create table int_first_touch as
select visitor_id, arg_min(campaign_id,started_at) first_touch_campaign, arg_min(session_id,started_at) first_session_id
from int_sessions where campaign_id is not null group by 1;

--@ marts | page_id |
create table dim_pages as select page_id, page_path, split_part(page_path,'/',2) site_section from stg_cms__pages;

--@ marts | visitor_id | user_id>stg_app__users, acquisition_campaign_id>stg_ads__campaigns
create table dim_visitors as
select visitor_id, stitched_user_id user_id, first_seen_at, first_touch_campaign acquisition_campaign_id
from int_visitors left join int_first_touch using(visitor_id);

--@ marts | session_id | visitor_id>dim_visitors, landing_page_id>dim_pages
create table fct_sessions_v1 as select session_id, visitor_id, started_at, landing_page_id from int_sessions;

--@ marts | session_id | visitor_id>dim_visitors, landing_page_id>dim_pages, exit_page_id>dim_pages, campaign_id>stg_ads__campaigns
create table fct_sessions_v2 as
select s.*, coalesce(page_views,0) page_views, coalesce(page_views,0)<2 is_bounce
from int_sessions s left join int_session_engagement using(session_id);

--@ marts | page_view_id | session_id>fct_sessions_v2, visitor_id>dim_visitors, page_id>dim_pages
create table fct_page_views as select event_id page_view_id, * exclude(event_id) from int_page_views;

--@ marts | date_day |
create table metricflow_time_spine as select date '2023-01-01'+i::int date_day from range(731) t(i);

--@ marts | date_day+campaign_id | date_day>metricflow_time_spine, campaign_id>stg_ads__campaigns
create table metrics_campaign_daily as
select started_at::date date_day, campaign_id, count(*) sessions, avg(is_bounce::int) bounce_rate
from fct_sessions_v2 group by all ;
