-- Motor-racing statistics from camelCase CSV dumps; staging, then a star with hashed surrogate keys, and reports. Seasons are a table of
-- their own in raw only.

select setseed(0.66);

--@ raw | year |
create table seasons as select 2013+i "year", 'http://example.org/wiki/'||(2013+i)||'_season' url from range(1,11) r(i);

--@ raw | circuitId |
create table circuits as
select i circuitId,
  lower(in_turn('Alba|Brera|Costa|Duna|Este|Faro|Gola',i)||'_'||in_turn('ring|park|street|raceway|circuit',i)) circuitRef,
  in_turn('Alba|Brera|Costa|Duna|Este|Faro|Gola',i)||' '||in_turn('Ring|Park|Street|Raceway|Circuit',i) "name",
  any_of('Italy|Spain|UK|USA|Japan|Brazil|France') country, any_amount(-30,55) lat, any_amount(-90,140) lng, any_int(0,700) alt
from range(1,35) r(i);

--@ raw | constructorId |
create table constructors as
select i constructorId, 'team_'||chr(96+i::int) constructorRef,
  in_turn('Apex|Bolt|Comet|Delta|Eagle|Falcon|Griffin|Hawk',i)||' '||in_turn('Racing|GP|Motors',i) "name",
  any_of('British|Italian|German|French') nationality
from range(1,25) r(i);

--@ raw | driverId |
create table drivers as
select i driverId, lower(s)||i driverRef, if(i>30,any_int(2,99)::varchar,'\N') number, upper(s[1:3]) code, any_forename() forename,
  s surname, any_date('1975-01-01',9000) dob, any_of('British|Italian|German|French|Dutch|Finnish') nationality
from (select range i, any_surname() s from range(1,91));

--@ raw | statusId |
create table status as
select i statusId,
  in_turn('Finished|Disqualified|Accident|Collision|Engine|Gearbox|Transmission|Clutch|Hydraulics|Electrical|+1 Lap|+2 Laps|+3 Laps|Spun '
    'off|Radiator|Suspension|Brakes|Overheating|Tyre|Puncture',i) status
from range(1,21) r(i);

--@ raw | raceId | circuitId>circuits, year>seasons
create table races as
select 899+i raceId, 2014+(i-1)//18 "year", 1+(i-1)%18 round, 1+((i-1)%18+(i-1)//18*3//2)%34 circuitId,
  in_turn('Coastal|Desert|Alpine|Capital|Island|Northern|Southern|Lakes|Valley',i)||' Grand Prix' "name",
  make_date(2014+(i-1)//18,3,10)+((i-1)%18*14)::int "date"
from range(1,181) r(i);

create table e as
select raceId, 20+("year"-2014)*5+j driverId, 1+((j-1)//2+("year"-2014))%24 constructorId,
  row_number() over(partition by raceId order by pace) p, row_number() over(partition by raceId order by lap_pace) g
from (select raceId, "year", j, j+random()*14 pace, j+random()*10 lap_pace from races, range(1,21) r(j));

--@ raw | resultId | raceId>races, driverId>drivers, constructorId>constructors, statusId>status
create table results as
select 22000+row_number() over(order by raceId,p) resultId, raceId, driverId, constructorId, g grid, if(p>17,'\N',p::varchar) "position",
  p positionOrder, coalesce([25,18,15,12,10,8,6,4,2,1][p],0) points, if(p>17,any_int(1,50),any_int(52,71)) laps,
  if(p<11,1,if(p<18,any_int(11,13),any_int(2,20))) statusId
from e order by 1;

--@ raw | qualifyId | raceId>races, driverId>drivers, constructorId>constructors
create table qualifying as
select 5500+row_number() over(order by raceId,g) qualifyId, raceId, driverId, constructorId, g "position",
  '1:'||any_int(10,39)||'.'||any_int(100,999) q1
from e where raceId%37<>0;

--@ raw | raceId+driverId+stop | raceId>races, driverId>drivers
create table pit_stops as
select raceId, driverId, s stop, s*16+any_int(-6,6) lap, any_int(19000,34000) as milliseconds
from e, range(1,4) r(s) where s<=1+(raceId+p)%3 and p<19;

--@ raw | driverStandingsId | raceId>races, driverId>drivers
create table driver_standings as
select 64000+row_number() over(order by raceId,driverId) driverStandingsId, raceId, driverId, (sum(points) over w)::int points,
  (sum((positionOrder=1)::int) over w)::int wins
from results join races using(raceId) window w as(partition by "year",driverId order by raceId);

--@ staging | circuit_id |
create table stg_f1_circuits as
select circuitId circuit_id, circuitRef circuit_ref, "name" circuit_name, country, lat latitude, lng longitude
from circuits;

--@ staging | constructor_id |
create table stg_f1_constructors as
select constructorId constructor_id, "name" constructor_name, nationality constructor_nationality
from constructors;

--@ staging | driver_id |
create table stg_f1_drivers as
select driverId driver_id, driverRef driver_ref, try_cast(number as int) driver_number, code driver_code, forename, surname,
  dob date_of_birth, nationality driver_nationality
from drivers;

--@ staging | status_id |
create table stg_f1_status as select statusId status_id, status.status status_description from status;

--@ staging | race_id | circuit_id>stg_f1_circuits, race_year>seasons
create table stg_f1_races as
select raceId race_id, "year" race_year, round race_round, circuitId circuit_id, "name" race_name, "date" race_date
from races;

--@ staging | result_id | race_id>stg_f1_races, driver_id>stg_f1_drivers, constructor_id>stg_f1_constructors, status_id>stg_f1_status
create table stg_f1_results as
select resultId result_id, raceId race_id, driverId driver_id, constructorId constructor_id, grid,
  try_cast("position" as int) finish_position, points, laps, statusId status_id
from results;

--@ staging | race_id+driver_id+stop_number | race_id>stg_f1_races, driver_id>stg_f1_drivers
create table stg_f1_pit_stops as select raceId race_id, driverId driver_id, stop stop_number, lap, milliseconds pit_stop_ms from pit_stops;

--@ marts | driver_key |
create table dim_driver as
select sk(driver_id) driver_key, driver_id, forename||' '||surname driver_name, driver_code, driver_number, driver_nationality
from stg_f1_drivers;

--@ marts | team_key |
create table dim_team as
select sk(constructor_id) team_key, constructor_id, constructor_name team_name, constructor_nationality nationality
from stg_f1_constructors;

--@ marts | circuit_key |
create table dim_circuit as select sk(circuit_id) circuit_key, * from stg_f1_circuits;

--@ marts | race_key | circuit_key>dim_circuit, season>seasons
create table dim_race as
select sk(race_id) race_key, race_id, sk(circuit_id) circuit_key, race_year season, race_round, race_name, race_date
from stg_f1_races;

--@ marts | status_key |
create table dim_status as select sk(status_id) status_key, *, status_id not in(1,11,12,13) is_dnf from stg_f1_status;

--@ marts | result_key | race_key>dim_race, driver_key>dim_driver, team_key>dim_team, circuit_key>dim_circuit, status_key>dim_status
create table fct_race_results as
select sk(result_id) result_key, sk(race_id) race_key, sk(driver_id) driver_key, sk(constructor_id) team_key, sk(circuit_id) circuit_key,
  sk(status_id) status_key, grid, finish_position, grid-finish_position places_gained, points, laps
from stg_f1_results join stg_f1_races using(race_id);

--@ marts | pit_stop_key | race_key>dim_race, driver_key>dim_driver
create table fct_pit_stops as
select sk(race_id||'-'||driver_id||'-'||stop_number) pit_stop_key, sk(race_id) race_key, sk(driver_id) driver_key, stop_number, lap,
  pit_stop_ms/1000 duration_s
from stg_f1_pit_stops;

--@ marts | season+driver_id | driver_id>dim_driver:driver_id, season>seasons
create table rpt_driver_season as
select season, driver_id, driver_name, sum(points)::int points, count_if(finish_position=1)::int wins, count(*) starts,
  rank() over(partition by season order by sum(points) desc) championship_rank
from fct_race_results join dim_race using(race_key) join dim_driver using(driver_key) group by 1,2,3;

--@ marts | race_id | race_id>dim_race:race_id, winning_driver_id>dim_driver:driver_id, winning_constructor_id>dim_team:constructor_id
create table rpt_race_winners as
select race_id, max(driver_id) filter(finish_position=1) winning_driver_id,
  max(constructor_id) filter(finish_position=1) winning_constructor_id, count(finish_position) finishers
from stg_f1_results group by 1;
