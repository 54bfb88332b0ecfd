-- Transport: a course project. Two monthly flat trip files, a weather file and a district seed; the dimensions are cut from the trips and
-- numbered with row_number().
-- Stations and bikes have no table before the marts, so raw and staging station ids refer to nothing. The weather has a row a day but is no
-- date dimension. The monthly files are parts of one table.

--@ raw | DistrictID |
create table district_lookup as
select i::int DistrictID, nth(i,'Downtown,Old Town,Harbor,University,Northside,Riverside,Midtown,Airport,Hillcrest') District,
  nth(i,'Core,Core,Core,Inner,Outer,Inner,Inner,Outer,Outer') service_zone
from range(1,10) t(i);

create table _s as
select i, 3000+i*7+rint(i,1,0,5) id, nth(1+i%9,'Oak,Pine,Main,Lake,Park,Mill,Elm,Canal,Union')||' St & '||(i//9+1)||' Ave' nm,
  round(41.8+r(i,2)/5,5) lat, round(-87.7+r(i,3)/5,5) lng, rint(i,4,1,9) d
from range(1,86) t(i);

create table _t as
select upper(left(md5('r'||n),16)) ride_id, rint(n,'b',1,420)+14000 bikeid, if(bikeid%4=0,'electric_bike','classic_bike') rideable_type,
  ts(date '2024-05-01'+rint(n,1,0,60),n,2) started_at, started_at+to_seconds((30+money(n,3,0,3600))::int) ended_at,
  a.id::double start_station_id, a.nm start_station_name, a.lat start_lat, a.lng start_lng, a.d start_district,
  if(r(n,4)<.96,b.id,null)::double end_station_id, if(r(n,4)<.96,b.nm,null) end_station_name, b.lat end_lat, b.lng end_lng,
  b.d end_district, one_of(n,5,'member,member,casual') member_casual,
  if(member_casual='member',one_of(n,6,'Annual,Monthly'),one_of(n,6,'Single Ride,Day Pass')) pass_type, scatter(n,7,4) payment_type
from range(1,14001) t(n) join _s a on a.i=scatter(n,'s',83) join _s b on b.i=scatter(n,'e',85) order by n;

--@ raw | ride_id | start_district>district_lookup, end_district>district_lookup
create table tripdata_2024_05 as
select *
from _t where month(started_at)=5
union all select *
from _t where month(started_at)=5 and r(ride_id,1)<.004;

--@ raw | ride_id | start_district>district_lookup, end_district>district_lookup
create table tripdata_2024_06 as select * from _t where month(started_at)=6;

--@ raw | DATE |
create table weather_raw as
select 'USW00094846' STATION, date '2024-04-01'+i::int as "DATE", rint(i,1,12,33) TMAX, rint(i,2,2,12) TMIN,
  if(r(i,3)<.3,money(i,4,0,30),0) PRCP
from range(122) t(i);

--@ staging | trip_id | start_district_id>district_lookup, end_district_id>district_lookup
create table stg_trips as
select distinct ride_id trip_id, bikeid bike_number, rideable_type, started_at, ended_at, start_station_id::int start_station_id,
  start_station_name, start_lat, start_lng, start_district start_district_id, end_station_id::int end_station_id, end_station_name,
  end_lat, end_lng, end_district end_district_id, member_casual, pass_type, payment_type,
  date_diff('second',started_at,ended_at) duration_sec
from (select * from tripdata_2024_05 union all select * from tripdata_2024_06) where ended_at>started_at+interval 60 second;

--@ staging | weather_date |
create table stg_weather as
select "DATE" weather_date, TMAX temp_max, TMIN temp_min, PRCP precipitation_mm,
  case when PRCP>10 then 'Heavy rain' when PRCP>0 then 'Light rain' else 'Dry' end conditions
from weather_raw;

--@ marts | district_id |
create table district_dim as select DistrictID district_id, District district_name, service_zone from district_lookup;

--@ marts | station_key | district_id>district_dim
create table station_dim as
select row_number() over(order by station_name) station_key, *
from (select start_station_id station_id, start_station_name station_name, start_lat latitude, start_lng longitude,
    start_district_id district_id from stg_trips union select end_station_id, end_station_name, end_lat, end_lng, end_district_id
  from stg_trips where end_station_id is not null);

--@ marts | bike_key |
create table bike_dim as
select row_number() over(order by bike_number) bike_key, bike_number, rideable_type, min(started_at) first_seen
from stg_trips group by bike_number, rideable_type;

--@ marts | id |
create table rider_type_dim as
select row_number() over(order by member_casual,pass_type) id, *
from (select distinct member_casual, pass_type from stg_trips);

--@ marts | payment_type_id |
create table payment_dim as
select distinct payment_type payment_type_id, nth(payment_type,'Credit card,App wallet,Transit card,Voucher') payment_description
from stg_trips;

--@ marts | date_id |
create table date_dim as
select row_number() over(order by d) date_id, d full_date, day(d) as day, month(d) as month, isodow(d) weekday, isodow(d)>5 is_weekend
from (select distinct started_at::date d from stg_trips);

--@ marts | hour_of_day |
create table hour_dim as
select i::int hour_of_day, case when i<6 then 'Night' when i<12 then 'Morning' when i<18 then 'Afternoon' else 'Evening' end day_part,
  i in (7,8,16,17) is_rush_hour
from range(24) t(i);

--@ marts | weather_key |
create table weather_dim as
select row_number() over(order by conditions,is_warm) weather_key, *
from (select distinct conditions, temp_max>=22 is_warm from stg_weather);

--@ marts | route_key | origin_key>station_dim, destination_key>station_dim
create table route_dim as
select row_number() over(order by origin_key,destination_key) route_key, *
from (select distinct a.station_key origin_key, b.station_key destination_key,
    round(111*sqrt((a.latitude-b.latitude)^2+(a.longitude-b.longitude)^2),2) distance_km from stg_trips
  join station_dim a on a.station_id=start_station_id join station_dim b on b.station_id=end_station_id);

--@ marts | trip_id | start_station_key>station_dim, end_station_key>station_dim, route_key>route_dim, bike_key>bike_dim,
--@   rider_type_id>rider_type_dim, payment_type>payment_dim, date_id>date_dim, start_hour>hour_dim, weather_key>weather_dim
create table trips_fact as
select trip_id, a.station_key start_station_key, b.station_key end_station_key, route_key, bike_key, x.id rider_type_id, payment_type,
  date_id, hour(started_at) start_hour, weather_key, duration_sec//60 duration_min, round(1+duration_sec/60*.17,2) fare
from stg_trips join bike_dim using(bike_number) join rider_type_dim x using(member_casual,pass_type)
join station_dim a on a.station_id=start_station_id left join station_dim b on b.station_id=end_station_id
left join route_dim on origin_key=a.station_key and destination_key=b.station_key join date_dim on full_date=started_at::date
join stg_weather w on weather_date=full_date join weather_dim wd on wd.conditions=w.conditions and is_warm=(temp_max>=22);

--@ marts | station_key+date_id | station_key>station_dim, date_id>date_dim
create table station_daily_fact as
select station_key, date_id, sum(o) departures, sum(1-o) arrivals, sum(1-2*o) net_flow
from (select start_station_key station_key, date_id, 1 o from trips_fact union all select end_station_key, date_id, 0 from trips_fact
  where end_station_key is not null) group by all;

--@ marts | trip_id | trip_date>date_dim:full_date, start_hour>hour_dim, from_station>station_dim:station_id,
--@   to_station>station_dim:station_id, bike_number>bike_dim:bike_number
create table tbl_analytics as
select trip_id, full_date trip_date, start_hour, a.station_id from_station, a.station_name from_station_name, b.station_id to_station,
  b.station_name to_station_name, bike_number, rideable_type, member_casual, payment_description, conditions, duration_min, fare
from trips_fact f join date_dim using(date_id) join bike_dim using(bike_key) join weather_dim using(weather_key)
join rider_type_dim x on x.id=rider_type_id join payment_dim on payment_type_id=payment_type
join station_dim a on a.station_key=start_station_key left join station_dim b on b.station_key=end_station_key;

--@ marts | station_name | station_name>station_dim:station_name
create table top_stations as
select station_name, count(*) total_trips, row_number() over(order by count(*) desc,station_name) as rank
from trips_fact join station_dim on station_key=start_station_key group by 1 order by 3 limit 20;

--@ marts | revenue_district+revenue_month | revenue_district>district_dim:district_name
create table dm_monthly_district_revenue as
select district_name revenue_district, date_trunc('month',full_date)::date revenue_month, count(*) total_trips, sum(fare) revenue
from trips_fact join station_dim on station_key=start_station_key join district_dim using(district_id) join date_dim using(date_id)
group by all;

--@ marts | bike_key | bike_key>bike_dim, last_station>station_dim
create table bike_utilisation as
select bike_key, count(*) trips, count(distinct date_id) days_used, sum(duration_min) minutes_ridden,
  arg_max(end_station_key,date_id*24+start_hour) last_station
from trips_fact group by 1;
