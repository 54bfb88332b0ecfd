-- A course-style lodging project: raw, src_, cleansed dimensions, a wide table, snapshots, an audit log and stored test failures.
-- Keys: dim_listings_w_hosts and the snapshots are copies or histories, so their own id is lineage. Reviewers have no table.

--@ raw | id |
create table raw_hosts as
select (2000+i*7919+ri(i,'h',0,7000))::int id, if(u(i,'n')<.01,null,fname(i)) as name, pick(i,'s',['f','f','f','t']) is_superhost,
  timestamp '2012-01-01'+to_hours(i*47) created_at, timestamp '2021-01-01'+to_hours(ri(i,'u',0,7000)) updated_at
from range(1,1401) t(i);

--@ raw | neighbourhood |
create table raw_neighbourhoods as
select pick(i,'g',['North','Centre','Riverside','South']) neighbourhood_group,
  string_split('Alfama,Baixa,Belem,Graca,Estrela,Ajuda,Lumiar,Benfica,Arroios,Marvila,Olivais,Beato,Carnide,Areeiro',',')[i] neighbourhood
from range(1,15) t(i);

--@ raw | id | host_id>raw_hosts, neighbourhood>raw_neighbourhoods
create table raw_listings as
select (3000+i*5113+ri(i,'l',0,5000))::int id, 'https://stay.example/rooms/'||id listing_url,
  pick(i,'a',['Sunny','Cosy','Quiet','Large'])||pick(i,'b',[' flat',' loft',' room'])||' by '||fname(i) as name,
  pick(i,'r',['Entire home/apt','Entire home/apt','Private room','Shared room']) room_type, skew(i,'m',30)-1 minimum_nights,
  (select list(id order by md5(id::varchar)) from raw_hosts)[if(i<=1400,i,skew(i,'h',1400))] host_id, (select list(neighbourhood)
  from raw_neighbourhoods)[skew(i,'nb',14)] neighbourhood, '$'||ri(i,'p',20,300)||'.00' price,
  timestamp '2013-01-01'+to_hours(i*31) created_at, timestamp '2021-03-01'+to_hours(ri(i,'v',0,5000)) updated_at
from range(1,1901) t(i);

--@ raw | listing_id+date+reviewer_name | listing_id>raw_listings
create table raw_reviews as
select (select list(id) from raw_listings)[skew(i,'l',1700)] listing_id, date '2020-01-01'+ri(i,'d',0,660) as date,
  fname(i) reviewer_name,
  if(u(i,'c')<.02,null,pick(i,'t',['Great stay','Noisy street','Lovely host','As described'])||', thanks '||fname(i+3)) as comments,
  pick(i,'s',['positive','positive','neutral','negative']) sentiment
from range(14000) t(i);

--@ raw | full_moon_date |
create table seed_full_moon_dates as select date '2009-01-11'+(i*29.53)::int full_moon_date from range(200) t(i);

--@ raw | id+dbt_valid_from | host_id>raw_hosts, neighbourhood>raw_neighbourhoods
create table scd_raw_listings as
select l.* replace(minimum_nights+k as minimum_nights), sk(id,k) dbt_scd_id, updated_at+to_days(k::int*40) dbt_updated_at,
  dbt_updated_at dbt_valid_from, if(k=0 and id%11=0,updated_at+interval 40 day,null) dbt_valid_to
from raw_listings l, range(2) t(k) where k=0 or id%11=0;

--@ raw | id+dbt_valid_from |
create table scd_raw_hosts as
select *, sk(id,updated_at) dbt_scd_id, updated_at dbt_updated_at, updated_at dbt_valid_from, null::timestamp dbt_valid_to
from raw_hosts;

--@ staging | host_id |
create table src_hosts as select id host_id, name host_name, is_superhost, created_at, updated_at from raw_hosts;

--@ staging | listing_id | host_id>src_hosts, neighbourhood>raw_neighbourhoods
create table src_listings as
select id listing_id, name listing_name, listing_url, room_type, minimum_nights, host_id, neighbourhood, price price_str, created_at,
  updated_at
from raw_listings;

--@ staging | listing_id+review_date+reviewer_name | listing_id>src_listings
create table src_reviews as
select listing_id, date review_date, reviewer_name, comments review_text, sentiment review_sentiment
from raw_reviews;

--@ marts | host_id |
create table dim_hosts_cleansed as select * replace(coalesce(host_name,'Anonymous') as host_name) from src_hosts;

--@ marts | listing_id | host_id>dim_hosts_cleansed, neighbourhood>raw_neighbourhoods
create table dim_listings_cleansed as
select listing_id, listing_name, room_type, greatest(minimum_nights,1) minimum_nights, host_id, neighbourhood,
  price_str[2:]::decimal(10,2) price, created_at, updated_at
from src_listings;

--@ marts | listing_id | host_id>dim_hosts_cleansed, neighbourhood>raw_neighbourhoods
create table dim_listings_w_hosts as
select l.* replace(greatest(l.updated_at,h.updated_at) as updated_at), host_name, is_superhost host_is_superhost
from dim_listings_cleansed l left join dim_hosts_cleansed h using(host_id);

--@ marts | review_id | listing_id>dim_listings_cleansed
create table fct_reviews as
select md5(concat(listing_id,review_date,reviewer_name,review_text)) review_id, *
from src_reviews where review_text is not null;

--@ marts | review_id | listing_id>dim_listings_cleansed
create table mart_fullmoon_reviews as
select r.*, if(full_moon_date is null,'not full moon','full moon') is_full_moon
from fct_reviews r left join seed_full_moon_dates on review_date=full_moon_date+1;

--@ marts | host_id | host_id>dim_hosts_cleansed
create table mart_host_performance as
select host_id, count(distinct listing_id) n_listings, count(*) n_reviews, avg((review_sentiment='positive')::int) positive_share
from fct_reviews join dim_listings_cleansed using(listing_id) group by 1;

--@ marts | listing_id | host_id>dim_hosts_cleansed, neighbourhood>raw_neighbourhoods
create table dim_listings_minimum_nights_failures as select * from dim_listings_cleansed where minimum_nights>28;

--@ marts | model_name+run_timestamp |
create table audit_log as
select ['src_hosts','dim_hosts_cleansed','fct_reviews','dim_listings_w_hosts'][i%4+1] model_name,
  timestamp '2024-02-01'+to_minutes(i*97) run_timestamp
from range(44) t(i) ;
