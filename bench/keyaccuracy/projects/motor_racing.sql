-- A fan's racing project; sources live elsewhere, so only staging, intermediate and marts are present. Dense integers in staging, md5
-- surrogates in marts.
-- Keys: statuses have no dimension, so the marts refer to staging. A dimension's own natural id is lineage.

--@ staging | circuit_id |
create table stg_f1__circuits as
select i::int circuit_id, lower(lname(i))||'_'||i circuit_ref, lname(i)||pick(i,'k',[' Ring',' Park',' Speedway']) circuit_name,
  pick(i,'c',['Italy','UK','Japan','Brazil','Spain','USA']) country, round(u(i,'a')*90-30,4) lat, round(u(i,'o')*240-120,4) lng,
  ri(i,'al',0,800) alt
from range(1,35) t(i);

--@ staging | driver_id |
create table stg_f1__drivers as
select i::int driver_id, lower(fname(i)||'_'||lname(i)) driver_ref, ri(i,'n',1,99) driver_number, upper(lname(i)[:3]) driver_code,
  fname(i) forename, lname(i) surname, date '1975-01-01'+ri(i,'b',0,9000) dob,
  pick(i,'n2',['British','German','Finnish','French']) nationality
from range(1,73) t(i);

--@ staging | constructor_id |
create table stg_f1__constructors as
select i::int constructor_id, lname(i+200)||pick(i,'x',[' Racing',' GP',' Motorsport']) constructor_name,
  pick(i,'n',['British','Italian','French']) nationality
from range(1,22) t(i);

--@ staging | status_id |
create table stg_f1__status as
select i::int status_id,
  string_split('Finished,Disqualified,Accident,Collision,Engine,Gearbox,Clutch,Hydraulics,Electrical,+1 Lap,+2 Laps,Spun off,Brakes,'
    'Puncture,Fuel',',')[i] status
from range(1,16) t(i);

--@ staging | season |
create table stg_f1__seasons as select i::int season, 'https://wiki.example/season_'||i url from range(2010,2024) t(i);

--@ staging | race_id | race_year>stg_f1__seasons, circuit_id>stg_f1__circuits
create table stg_f1__races as
select (i+1)::int race_id, (2010+i//16)::int race_year, (i%16+1)::int race_round, ((i%16*2+i//48)%34+1)::int circuit_id,
  make_date(race_year,3,10)+race_round*14 race_date
from range(224) t(i);

--@ staging | result_id | race_id>stg_f1__races, driver_id>stg_f1__drivers, constructor_id>stg_f1__constructors, status_id>stg_f1__status
create table stg_f1__results as
select (row_number() over (order by race_id,k))::int result_id, race_id, (k+1+(race_year-2010)*4)::int driver_id,
  (k//2+1+(race_year-2010)*3//4)::int constructor_id, row_number() over (partition by race_id order by u(race_id*30+k,'g')) grid,
  row_number() over (partition by race_id order by u(race_id*30+k,'p')+k/20) position_order, greatest(0,22-position_order*2) points,
  ri(race_id,'l',50,72) laps, if(position_order<13,1,ri(race_id*30+k,'s',2,14)) status_id
from stg_f1__races, range(20) t(k) order by 1;

--@ staging | race_id+driver_id+stop_number | race_id>stg_f1__races, driver_id>stg_f1__drivers
create table stg_f1__pit_stops as
select race_id, driver_id, k stop_number, k*16+ri(result_id,'l',-6,6) lap, ri(result_id*4+k,'m',19000,31000) as milliseconds
from stg_f1__results, range(1,4) t(k) where race_id>32 and k<=ri(result_id,'n',1,3);

--@ staging | race_id+driver_id+lap | race_id>stg_f1__races, driver_id>stg_f1__drivers
create table stg_f1__lap_times as
select race_id, driver_id, k lap, ri(result_id*80+k,'p',1,20) driver_position, ri(result_id*80+k,'m',78000,99000) as milliseconds
from stg_f1__results, range(1,73) t(k) where race_id>214 and k<=laps;

--@ staging | qualify_id | race_id>stg_f1__races, driver_id>stg_f1__drivers, constructor_id>stg_f1__constructors
create table stg_f1__qualifying as
select row_number() over (order by race_id,grid) qualify_id, race_id, driver_id, constructor_id, grid quali_position,
  '1:'||ri(result_id,'q',15,39)||'.'||ri(result_id,'z',100,999) q1
from stg_f1__results where race_id%13<>0;

--@ intermediate | race_id+driver_id | race_id>stg_f1__races, driver_id>stg_f1__drivers
create table int_pit_stops_per_race as
select race_id, driver_id, count(*) total_stops, min(milliseconds) fastest_stop
from stg_f1__pit_stops group by all;

--@ intermediate | result_id | race_id>stg_f1__races, driver_id>stg_f1__drivers, constructor_id>stg_f1__constructors,
--@   status_id>stg_f1__status, circuit_id>stg_f1__circuits, race_year>stg_f1__seasons
create table int_results_enriched as
select r.*, race_year, circuit_id, forename||' '||surname driver, total_stops
from stg_f1__results r join stg_f1__races using(race_id) join stg_f1__drivers using(driver_id)
left join int_pit_stops_per_race using(race_id,driver_id);

--@ marts | driver_key |
create table dim_drivers as
select sk(driver_id) driver_key, driver_id, forename||' '||surname full_name, dob, nationality
from stg_f1__drivers;

--@ marts | constructor_key |
create table dim_teams as select sk(constructor_id) constructor_key, * from stg_f1__constructors;

--@ marts | circuit_key |
create table dim_circuits as select sk(circuit_id) circuit_key, circuit_name, country, lat, lng from stg_f1__circuits;

--@ marts | race_key | circuit_key>dim_circuits, season>stg_f1__seasons
create table dim_races as
select sk(race_id) race_key, race_id, sk(circuit_id) circuit_key, race_year season, race_round, race_date
from stg_f1__races;

--@ marts | result_key | race_key>dim_races, driver_key>dim_drivers, constructor_key>dim_teams, status_id>stg_f1__status
create table fct_race_results as
select sk(result_id) result_key, sk(race_id) race_key, sk(driver_id) driver_key, sk(constructor_id) constructor_key, status_id, grid,
  position_order finish_position, points, total_stops
from int_results_enriched;

--@ marts | season+driver_id | season>stg_f1__seasons, driver_id>dim_drivers:driver_id
create table agg_driver_seasons as
select race_year season, driver_id, sum(points)::int points, count(*) filter(position_order=1) wins,
  count(*) filter(position_order<4) podiums
from int_results_enriched group by all;

--@ marts | season | season>stg_f1__seasons, champion_id>dim_drivers:driver_id
create table rpt_champions as select season, arg_max(driver_id,points) champion_id, max(points) points from agg_driver_seasons group by 1 ;
