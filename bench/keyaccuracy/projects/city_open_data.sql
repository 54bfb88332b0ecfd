-- A civic hacker's project on a city's open data: portal extracts, base_ models, marts and a stored test failure.
-- Keys: wards have no dimension, so marts refer to base_wards. Inspections name some licences missing from the extract.

--@ raw | area_numbe |
create table community_areas as
select i area_numbe, upper(lname(i)||' '||pick(i,'s',['Park','Heights','Square','Hill'])) community, round(u(i,'a')*9e7,2) shape_area
from range(1,61) t(i);

--@ raw | ward |
create table ward_offices as select i ward, lname(i+9)||', '||fname(i) alderman, 70600+ri(i,'z',1,55) zipcode from range(1,41) t(i);

--@ raw | short_code |
create table sr_types as
select upper(sk(i)[:3])||chr(64+i::int) short_code, pick(i,'a',['Pothole','Graffiti','Tree','Light','Rodent'])||' service '||i sr_type,
  pick(i,'d',['Streets','Water','Buildings']) owner_department
from range(1,23) t(i);

--@ raw | sr_number | sr_short_code>sr_types, ward>ward_offices, community_area>community_areas, parent_sr_number>service_requests_311
create table service_requests_311 as
select printf('SR23-%08d',i*3) sr_number, (select list(short_code) from sr_types)[skew(i,'t',22)] sr_short_code,
  if(u(i,'x')<.02,null,ri(i,'c',1,60))::double community_area, ceil(community_area*2/3) ward, ri(i,'p',1,25) police_district,
  if(i>50 and u(i,'d')<.06,printf('SR23-%08d',(i-ri(i,'k',1,50))*3),null) parent_sr_number,
  timestamp '2023-01-01'+to_minutes(i*43) created_date, pick(i,'s',['Completed','Completed','Open']) status
from range(1,12001) t(i);

--@ raw | license_number | ward>ward_offices
create table business_licenses as
select 2100000+i*37 license_number, upper(lname(i)||' '||pick(i,'b',['Deli','Grill','Market','Cafe'])) doing_business_as,
  ri(i,'w',1,40) ward, ri(i,'n',1,9000)||' '||lname(i+1)||' Ave' address
from range(1,1501) t(i);

--@ raw | inspection_id | license_>business_licenses
create table food_inspections as
select 2500000+i*2 inspection_id, 2100000+ri(i,'l',1,1580)*37 license_, date '2023-01-01'+ri(i,'d',0,364) inspection_date,
  pick(i,'r',['Pass','Pass','Fail']) results, ri(i,'k',1,3) risk
from range(3500) t(i);

--@ raw | ca+acs_year | ca>community_areas
create table census_indicators as
select i ca, y acs_year, ri(i,'p',4000,90000)+ri(i*y,'q',0,500) population, ri(i*y,'h',1,98) hardship_index
from range(1,61) a(i), range(2020,2023) b(y);

--@ staging | community_area_id |
create table base_community_areas as select area_numbe community_area_id, lower(community) community_name from community_areas;

--@ staging | ward_id |
create table base_wards as select ward ward_id, alderman from ward_offices;

--@ staging | request_id | request_type_code>sr_types, ward_id>base_wards, community_area_id>base_community_areas, duplicate_of>base_311
create table base_311 as
select sr_number request_id, sr_short_code request_type_code, ward::int ward_id, community_area::int community_area_id,
  parent_sr_number duplicate_of, created_date created_at, status
from service_requests_311;

--@ staging | license_id | ward_id>base_wards
create table base_licenses as select license_number license_id, doing_business_as business_name, ward ward_id from business_licenses;

--@ staging | inspection_id | license_id>base_licenses
create table base_inspections as
select inspection_id, license_ license_id, inspection_date, results='Pass' passed, risk
from food_inspections;

--@ marts | neighborhood_id |
create table neighborhoods as
select community_area_id neighborhood_id, community_name, population, hardship_index
from base_community_areas join census_indicators on ca=community_area_id and acs_year=2022;

--@ marts | request_id | request_type_code>sr_types, ward_id>base_wards, neighborhood_id>neighborhoods
create table requests as
select request_id, request_type_code, sr_type, owner_department, ward_id, community_area_id neighborhood_id, created_at, status
from base_311 join sr_types on short_code=request_type_code where duplicate_of is null;

--@ marts | license_id | ward_id>base_wards, latest_inspection_id>base_inspections
create table restaurants as
select l.*, count(inspection_id) n_inspections, arg_max(inspection_id,inspection_date) latest_inspection_id
from base_licenses l left join base_inspections using(license_id) group by all;

--@ marts | neighborhood_id+month_start | neighborhood_id>neighborhoods
create table requests_by_neighborhood_month as
select neighborhood_id, date_trunc('month',created_at)::date month_start, count(*) n_requests, count(*) filter(status='Open') n_open
from requests group by all;

--@ marts | ward_id | ward_id>base_wards
create table ward_scorecard as
select ward_id, count(*) n_requests, avg((status='Completed')::int) pct_closed, rank() over (order by count(*) desc) volume_rank
from requests where ward_id is not null group by 1;

--@ staging | request_id | request_type_code>sr_types, duplicate_of>base_311
create table not_null_base_311_ward_id as select * from base_311 where ward_id is null ;
