-- A course project on taxi trips: two feeds, two lookup seeds, one unioned fact and reports. Vendors and rate codes have no table. Payment
-- type 0 is missing from its seed. The zone name in the monthly report is grouped on alone.

select setseed(0.44);

--@ seed | locationid |
create table taxi_zone_lookup as
select i locationid, if(i>263,'Unknown',any_of('Manhattan|Queens|Brooklyn|Bronx|Staten Island')) borough,
  in_turn('Alder|Bay|Cedar|Dover|Elm|Fort|Glen|Harbor|Ivy|Kings|Lake|Maple|North|Ocean|Pine|River|South',
    i)||' '||in_turn('Park|Heights|Hill|Village|Point|Square|Gardens|Beach|Ridge|Center|Terrace|Field|Port|Side|Town|Yards',i) "zone",
  any_of('Boro Zone|Boro Zone|Yellow Zone') service_zone
from range(1,266) r(i);

--@ seed | payment_type |
create table payment_type_lookup as
select i payment_type, in_turn('Credit card|Cash|No charge|Dispute|Unknown|Voided trip',i) description
from range(1,7) r(i);

create table t as
select i, any_int(1,2) v, any_time('2021-01-01',180) t, any_skewed(50)+2 m, any_skewed(6) pc, any_amount(.3,16) dist,
  if(random()<.94,1,any_int(2,5)) rc, 1+any_skewed(265)*37%265 pu, 1+any_skewed(265)*37%265 dr,
  if(random()<.03,0,if(random()<.96,any_int(1,2),any_int(3,4))) pt, any_amount(0,9) tip
from range(1,19001) r(i);

--@ raw |  | PULocationID>taxi_zone_lookup, DOLocationID>taxi_zone_lookup, payment_type>payment_type_lookup
create table yellow_tripdata as
select v VendorID, t tpep_pickup_datetime, t+to_minutes(m) tpep_dropoff_datetime, pc::double passenger_count, dist trip_distance,
  rc::double RatecodeID, 'N' store_and_fwd_flag, pu PULocationID, dr DOLocationID, pt payment_type, round(3+dist*2.5,1) fare_amount,
  .5 mta_tax, tip tip_amount, round(3.5+dist*2.5+tip,2) total_amount
from t where i<=12000;

--@ raw |  | PULocationID>taxi_zone_lookup, DOLocationID>taxi_zone_lookup, payment_type>payment_type_lookup
create table green_tripdata as
select if(pt=0,null,v) VendorID, t lpep_pickup_datetime, t+to_minutes(m) lpep_dropoff_datetime, 'N' store_and_fwd_flag,
  rc::double RatecodeID, pu PULocationID, dr DOLocationID, pc::double passenger_count, dist trip_distance,
  round(3+dist*2.5,1) fare_amount, tip tip_amount, null::double ehail_fee, round(3.5+dist*2.5+tip,2) total_amount,
  nullif(pt,0)::double payment_type, any_skewed(2)::double trip_type
from t where i between 12001 and 16000;

--@ raw |  | PUlocationID>taxi_zone_lookup, DOlocationID>taxi_zone_lookup
create table fhv_tripdata as
select padded_id('B',pu*11%90*29,5) dispatching_base_num, t pickup_datetime, t+to_minutes(m) dropOff_datetime,
  maybe(.3,pu)::double PUlocationID, maybe(.8,dr)::double DOlocationID, null::int SR_Flag
from t where i>16000;

--@ staging | tripid | pickup_locationid>taxi_zone_lookup, dropoff_locationid>taxi_zone_lookup, payment_type>payment_type_lookup
create table stg_yellow_tripdata as
select sk(VendorID||'-'||tpep_pickup_datetime) tripid, VendorID vendorid, RatecodeID::int ratecodeid, PULocationID pickup_locationid,
  DOLocationID dropoff_locationid, tpep_pickup_datetime pickup_datetime, tpep_dropoff_datetime dropoff_datetime,
  passenger_count::int passenger_count, trip_distance, 1 trip_type, fare_amount, tip_amount, total_amount, payment_type
from yellow_tripdata qualify row_number() over(partition by VendorID,tpep_pickup_datetime)=1;

--@ staging | tripid | pickup_locationid>taxi_zone_lookup, dropoff_locationid>taxi_zone_lookup, payment_type>payment_type_lookup
create table stg_green_tripdata as
select sk(VendorID||'-'||lpep_pickup_datetime) tripid, VendorID vendorid, RatecodeID::int ratecodeid, PULocationID pickup_locationid,
  DOLocationID dropoff_locationid, lpep_pickup_datetime pickup_datetime, lpep_dropoff_datetime dropoff_datetime,
  passenger_count::int passenger_count, trip_distance, trip_type::int trip_type, fare_amount, tip_amount, total_amount,
  payment_type::bigint payment_type
from green_tripdata where VendorID is not null qualify row_number() over(partition by VendorID,lpep_pickup_datetime)=1;

--@ staging |  | pickup_locationid>taxi_zone_lookup, dropoff_locationid>taxi_zone_lookup
create table stg_fhv_tripdata as
select dispatching_base_num, pickup_datetime, dropOff_datetime dropoff_datetime, PUlocationID::int pickup_locationid,
  DOlocationID::int dropoff_locationid
from fhv_tripdata;

--@ marts | locationid |
create table dim_zones as select * replace(replace(service_zone,'Boro','Green') as service_zone) from taxi_zone_lookup;

--@ marts | tripid+service_type | pickup_locationid>dim_zones, dropoff_locationid>dim_zones, payment_type>payment_type_lookup
create table fact_trips as
select u.*, p.borough pickup_borough, p."zone" pickup_zone, d.borough dropoff_borough, d."zone" dropoff_zone,
  l.description payment_type_description
from (select *, 'Green' service_type from stg_green_tripdata union all select *, 'Yellow' from stg_yellow_tripdata) u
join dim_zones p on p.locationid=pickup_locationid join dim_zones d on d.locationid=dropoff_locationid
left join payment_type_lookup l using(payment_type) where p.borough<>'Unknown' and d.borough<>'Unknown';

--@ marts |  | pickup_locationid>dim_zones, dropoff_locationid>dim_zones
create table fact_fhv_trips as
select f.*, p."zone" pickup_zone, d."zone" dropoff_zone, year(pickup_datetime) "year", month(pickup_datetime) "month"
from stg_fhv_tripdata f join dim_zones p on p.locationid=pickup_locationid join dim_zones d on d.locationid=dropoff_locationid;

--@ marts | revenue_zone+revenue_month+service_type | revenue_zone>dim_zones:zone
create table dm_monthly_zone_revenue as
select pickup_zone revenue_zone, date_trunc('month',pickup_datetime) revenue_month, service_type, sum(fare_amount) revenue_monthly_fare,
  sum(total_amount) revenue_monthly_total_amount, count(*) total_monthly_trips, avg(passenger_count) avg_passenger_count
from fact_trips group by all;

--@ marts | service_type+year_quarter |
create table fct_quarterly_revenue as
select service_type, year(pickup_datetime)||'/Q'||quarter(pickup_datetime) year_quarter, sum(total_amount) revenue, count(*) trips
from fact_trips group by all;
