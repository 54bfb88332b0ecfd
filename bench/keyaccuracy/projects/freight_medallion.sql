-- A haulage company's lakehouse: bronze, silver and gold schemas with the same table names (files are schema.table.parquet). Bronze is
-- mostly text, with repeated loads and test rows; silver casts, filters and deduplicates.
-- Keys: depots go from bronze straight to gold, so silver's depot codes refer to bronze. Gold has no trucks, so its truck ids refer to
-- silver. Silver drops deleted customers but keeps their shipments. Fuel cards name a truck by its plate, sometimes in lower case.
-- _batch_id refers to the ingestion log.

create schema bronze;
create schema silver;
create schema gold;

create macro dep(i,s) as ['RTM','AMS','ANR','DUS','HAM','LIL','BRU','FRA','LUX'][skew(i,s,9)];

--@ raw | batch_id |
create table bronze.ingestion_log as
select uid(i,'b') batch_id, timestamp '2024-07-01 02:00:11'+to_days(i::int) started_at, 'SUCCESS' status, ri(i,'d',20,300) duration_s
from range(1,15) t(i);

--@ raw | depot_code |
create table bronze.depots as
from (values ('RTM','Rotterdam','NL',24),('AMS','Amsterdam','NL',12),('ANR','Antwerp','BE',18),('DUS','Dusseldorf','DE',10),
    ('HAM','Hamburg','DE',16),('LIL','Lille','FR',6),('BRU','Brussels','BE',8),('FRA','Frankfurt','DE',12),('LUX','Luxembourg','LU',4),
    ('BRE','Bremen','DE',4)) t(depot_code,city,country,docks);

--@ raw | CustNo | ParentCustNo>bronze.customers, _batch_id>bronze.ingestion_log
create table bronze.customers as
select (10000+i)::varchar CustNo, lname(i)||' '||pick(i,'a',['Foods','Steel','Trading','Pharma','Retail','Plastics'])||' '||pick(i,'b',
    ['BV','GmbH','NV','SA']) CustName, pick(i,'c',['NL','nl','DE','BE','FR']) Country,
  case when i>40 and u(i,'p')<.15 then (10000+ri(i,'pp',1,40))::varchar end ParentCustNo, pick(i,'t',['14','30','30','60']) PayTerms,
  if(u(i,'del')<.04,'Y','N') Deleted, uid(1+k*6,'b') _batch_id, timestamp '2024-07-02 02:01:00'+to_days(k::int*6) _ingested_at
from range(1,421) t(i), range(2) s(k) where k=0 or u(i,'dup')<.1;

--@ raw | DriverID | HomeDepot>bronze.depots, _batch_id>bronze.ingestion_log
create table bronze.drivers as
select i::varchar DriverID, fname(i)||' '||lname(i+7) FullName, dep(i,'h') HomeDepot, 'L'||ri(i,'l',1000000,9999999) LicenceNo,
  (date '2012-01-01'+ri(i,'hd',0,4000))::varchar HireDate, uid(1,'b') _batch_id
from range(1,86) t(i) where u(i,'gone')>.08;

--@ raw | TruckID | Depot>bronze.depots, _batch_id>bronze.ingestion_log
create table bronze.trucks as
select i::varchar TruckID, ri(i,'p1',10,99)||'-B'||chr(65+i::int%26)||chr(70+i::int//26)||'-'||ri(i,'p2',1,9) Plate,
  pick(i,'m',['DAF','Scania','Volvo','MAN']) Make, pick(i,'k',['12','18','24','40']) CapacityT, dep(i,'td') Depot, uid(1,'b') _batch_id
from range(1,61) t(i);

--@ raw | TripID | DriverID>bronze.drivers, CoDriver>bronze.drivers, TruckID>bronze.trucks, FromDepot>bronze.depots, ToDepot>bronze.depots,
--@   _batch_id>bronze.ingestion_log
create table bronze.trips as
with d as (select list(DriverID order by DriverID) l from bronze.drivers)
select i::varchar TripID, pick(i,'dr',l) DriverID, case when u(i,'co')<.03 then pick(i,'co2',l) end CoDriver,
  ri(i,'tr',1,57)::varchar TruckID, dep(i,'f') FromDepot, dep(i,'t') ToDepot,
  (timestamp '2024-01-02 04:00:00'+to_minutes(i*140+ri(i,'j',0,99)))::varchar Departed, ri(i,'km',40,720)::varchar Km,
  uid(1+i//140,'b') _batch_id
from range(1,1801) t(i), d;

--@ raw | ShipmentNo | Shipper>bronze.customers, BillTo>bronze.customers, TripID>bronze.trips, _batch_id>bronze.ingestion_log
create table bronze.shipments as
select 'SH'||(2400000+i) ShipmentNo, if(i%487=0,'99999',(10000+skew(i,'c',410))::varchar) Shipper,
  (10000+if(u(i,'bt')<.88,skew(i,'c',410),ri(i,'b2',1,40)))::varchar BillTo,
  case when u(i,'x')>.05 then least(1800,i//3+ri(i,'tt',1,8))::varchar end TripID, (date '2024-01-01'+(i//31)::int)::varchar Booked,
  ri(i,'pl',1,26)::varchar Pallets, round(90+u(i,'pr')*1500,2)::varchar Price, pick(i,'sv',['STD','STD','EXP','ADR','COOL']) Service,
  uid(1+i//450+k,'b') _batch_id, timestamp '2024-07-02 02:03:00'+to_days((i//450+k)::int) _ingested_at
from range(1,5201) t(i), range(2) s(k) where k=0 or u(i,'dup')<.03;

--@ raw | event_id | ref>bronze.shipments, location>bronze.depots
create table bronze.tracking_events as
select uid(ShipmentNo||k,'e') event_id, ShipmentNo as ref, ['PICKED_UP','AT_HUB','DELIVERED'][k+1] as event,
  if(k=2,ToDepot,FromDepot) as location, (Departed::timestamp+to_minutes(k*300+ri(ShipmentNo,k,0,200)))::varchar ts
from (select distinct ShipmentNo,TripID from bronze.shipments) join bronze.trips using(TripID), range(3) t(k)
where u(ShipmentNo||k,'ms')>.04;

--@ raw | txn_id | vehicle_reg>bronze.trucks:Plate
create table bronze.fuel_transactions as
select (880000+i*3)::varchar txn_id, if(u(i,'lc')<.004,lower(Plate),Plate) vehicle_reg, (date '2024-01-02'+(i//8)::int)::varchar txn_date,
  ri(i,'li',80,600)::varchar litres, round(ri(i,'li',80,600)*1.71,2)::varchar amount_eur
from range(1,1401) t(i) join bronze.trucks on TruckID=ri(i,'ft',1,57)::varchar;

--@ staging | customer_id | parent_customer_id>silver.customers
create table silver.customers as
select CustNo::int customer_id, CustName customer_name, upper(Country) country_code, ParentCustNo::int parent_customer_id,
  PayTerms::int payment_terms_days, _ingested_at
from bronze.customers where Deleted='N' qualify row_number() over (partition by CustNo order by _ingested_at desc)=1;

--@ staging | driver_id | home_depot_code>bronze.depots
create table silver.drivers as
select DriverID::int driver_id, FullName driver_name, HomeDepot home_depot_code, sha256(LicenceNo) licence_hash, HireDate::date hire_date
from bronze.drivers;

--@ staging | truck_id | depot_code>bronze.depots
create table silver.trucks as
select TruckID::int truck_id, Plate plate, Make make, CapacityT::int capacity_tonnes, Depot depot_code
from bronze.trucks;

--@ staging | trip_id | driver_id>silver.drivers, co_driver_id>silver.drivers, truck_id>silver.trucks, origin>bronze.depots,
--@   destination>bronze.depots
create table silver.trips as
select TripID::int trip_id, DriverID::int driver_id, CoDriver::int co_driver_id, TruckID::int truck_id, FromDepot origin,
  ToDepot destination, Departed::timestamp departed_at, Km::int distance_km
from bronze.trips;

--@ staging | shipment_id | customer_id>silver.customers, bill_to_id>silver.customers, trip_id>silver.trips
create table silver.shipments as
select ShipmentNo shipment_id, Shipper::int customer_id, BillTo::int bill_to_id, TripID::int trip_id, Booked::date booked_date,
  Pallets::int pallets, Price::decimal(10,2) price_eur, Service service_level, _ingested_at
from bronze.shipments where Shipper<>'99999' qualify row_number() over (partition by ShipmentNo order by _ingested_at desc)=1;

--@ staging | event_id | shipment_id>silver.shipments, depot_code>bronze.depots
create table silver.tracking_events as
select event_id, ref shipment_id, lower(event) event_type, location depot_code, ts::timestamp event_at
from bronze.tracking_events;

--@ staging | fuel_txn_id | truck_id>silver.trucks, plate>silver.trucks:plate
create table silver.fuel_transactions as
select txn_id::bigint fuel_txn_id, truck_id, plate, txn_date::date txn_date, litres::int litres, amount_eur::decimal(10,2) amount_eur
from bronze.fuel_transactions left join silver.trucks on plate=upper(vehicle_reg);

--@ marts | date |
create table gold.calendar as
select d::date as date, year(d) as year, month(d) as month, week(d) iso_week, isodow(d)<6 is_workday
from range(date '2024-01-01',date '2025-01-01',interval 1 day) t(d);

--@ marts | depot_code |
create table gold.depots as select depot_code, city depot_name, country, docks from bronze.depots;

--@ marts | customer_id | parent_customer_id>gold.customers
create table gold.customers as
select c.* exclude(_ingested_at), count(shipment_id) shipment_count, sum(price_eur) lifetime_revenue, max(booked_date) last_booking
from silver.customers c left join silver.shipments using(customer_id) group by all;

--@ marts | driver_id | home_depot_code>gold.depots
create table gold.drivers as
select driver_id, driver_name, home_depot_code, hire_date, count(trip_id) trips, sum(distance_km)::int total_km
from silver.drivers left join silver.trips using(driver_id) group by all;

--@ marts | trip_id | driver_id>gold.drivers, truck_id>silver.trucks, origin>gold.depots, destination>gold.depots, trip_date>gold.calendar
create table gold.trips as
select trip_id, driver_id, truck_id, make, origin, destination, departed_at::date trip_date, distance_km, count(shipment_id) shipments,
  sum(pallets)::int pallets, sum(price_eur) revenue
from silver.trips join silver.trucks using(truck_id) left join silver.shipments using(trip_id) group by all;

--@ marts | shipment_id | customer_id>gold.customers, bill_to_id>gold.customers, trip_id>gold.trips, driver_id>gold.drivers,
--@   origin>gold.depots, destination>gold.depots, booked_date>gold.calendar, delivered_date>gold.calendar
create table gold.shipments as
select s.* exclude(_ingested_at), customer_name, driver_id, origin, destination, delivered_date, delivered_date-booked_date lead_days
from silver.shipments s left join silver.customers using(customer_id) left join silver.trips using(trip_id)
left join (select shipment_id, max(event_at)::date delivered_date from silver.tracking_events where event_type='delivered'
  group by 1) using(shipment_id);

--@ marts | origin+destination | origin>gold.depots, destination>gold.depots
create table gold.lane_performance as
select origin, destination, count(*) trips, round(avg(distance_km)) avg_km, sum(revenue) revenue
from gold.trips group by all;

--@ marts | truck_id+month | truck_id>silver.trucks
create table gold.fleet_costs_monthly as
select truck_id, date_trunc('month',txn_date)::date as month, count(*) fills, sum(litres)::int litres, sum(amount_eur) fuel_cost
from silver.fuel_transactions group by all;

--@ marts | report_date+depot | report_date>gold.calendar, depot>gold.depots
create table gold.daily_depot_kpis as
select trip_date report_date, origin depot, count(*) departures, count(distinct driver_id) active_drivers, sum(pallets)::int pallets_out
from gold.trips group by all;
