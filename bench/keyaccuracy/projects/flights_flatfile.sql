-- A bootcamp capstone: one wide CSV of flight bookings and one seed, dimensions by SELECT DISTINCT with row_number ids, a fact, and
-- dashboard tables.
-- Keys: the wide file and its staging copy have no table of passengers, airlines or airports in their layer or upstream, so those columns
-- refer to nothing; only the country seed is a parent there. dim_passenger repeats passenger_id for those whose tier changed. Report tables
-- that group on a name or code alone refer to its dimension.

--@ raw | alpha_2 |
create table country_codes as
from (values ('US','United States','Americas'),('CA','Canada','Americas'),('MX','Mexico','Americas'),('BR','Brazil','Americas'),
    ('GB','United Kingdom','Europe'),('FR','France','Europe'),('DE','Germany','Europe'),('ES','Spain','Europe'),('IT','Italy','Europe'),
    ('NL','Netherlands','Europe'),('JP','Japan','Asia'),('IN','India','Asia'),('SG','Singapore','Asia'),('AU','Australia','Oceania'),
    ('KE','Kenya','Africa'),('NO','Norway','Europe'),('PE','Peru','Americas')) t(alpha_2,name,region);

create temp table ap as
select i, split_part(x,':',1) code, split_part(x,':',2) city, split_part(x,':',3) cc
from unnest(string_split('JFK:New York:US,LHR:London:GB,LAX:Los Angeles:US,CDG:Paris:FR,ORD:Chicago:US,FRA:Frankfurt:DE,AMS:Amsterdam:NL,'
      'MAD:Madrid:ES,YYZ:Toronto:CA,LGW:London:GB,FCO:Rome:IT,NRT:Tokyo:JP,SIN:Singapore:SG,DEL:Delhi:IN,MEX:Mexico City:MX,'
      'GRU:Sao Paulo:BR,SYD:Sydney:AU,MUC:Munich:DE,BCN:Barcelona:ES,SEA:Seattle:US,DXB:Dubai:AE,MIA:Miami:US',','))
with ordinality t(x,i);

--@ raw | Booking Ref | Origin Country>country_codes, Dest Country>country_codes, Nationality>country_codes
create table airline_bookings_raw as
with b as (select n, skew(n,'p',2600) p, skew(n,'o',22) o, skew(n,'al',8) al, date '2023-01-01'+ri(n,'d',0,364) d
  from range(1,9001) t(n), range(2) s(k) where k=0 or n%211=0)
select upper(left(md5('b'||n),8)) "Booking Ref", 'PX-'||(10000+p*7) "Passenger ID", fname(p)||' '||lname(p) "Passenger Name",
  pick(p,'g',['Male','Female']) "Gender", ri(p,'age',18,79) "Age",
  pick(p,'nat',['US','US','GB','FR','DE','IN','CA','ES','BR','JP','NO']) "Nationality",
  if(p%41=0 and month(d)>6,'Gold',pick(p,'ti',['None','None','Silver','Blue'])) "Loyalty Tier",
  ['Z1','QP','N7','KX','B4','WV','T9','YL'][al] "Carrier", ['Zenith Air','Quill Pacific','Northstar','Kestrel','Bluefin','Westvale',
    'Tern Express','Yellowtail'][al] "Airline Name", ri(o*10+al,'fl',100,999) "Flight No", a.code "Origin", a.city "Origin City",
  a.cc "Origin Country", z.code "Dest", z.city "Dest City", z.cc "Dest Country", strftime(d-ri(n,'ld',1,90),'%m/%d/%Y') "Booking Date",
  strftime(d,'%m/%d/%Y') "Flight Date", pick(n,'cl',['Economy','Economy','Economy','Premium','Business','First']) "Class",
  pick(n,'ch',['Web','App','Agency','Call Center']) "Channel", pick(n,'pm',['Card','Card','PayPal','Miles']) "Payment",
  round(80+u(n,'f')*1400,2) "Fare", ri(n,'bg',0,3) "Bags", skew(n,'dl',120)-1 "Delay Min",
  case when u(n,'rs')<.7 then ri(n,'r',1,5) end "Rating"
from b join ap a on a.i=o join ap z on z.i=(o+skew(n,'z',21)-1)%22+1 order by n;

--@ staging | booking_ref | origin_country>country_codes, dest_country>country_codes, nationality>country_codes
create table stg_bookings as
select distinct "Booking Ref" booking_ref, "Passenger ID" passenger_id, "Passenger Name" passenger_name, Gender gender, Age age,
  Nationality nationality, "Loyalty Tier" loyalty_tier, Carrier carrier_code, "Airline Name" airline_name, "Flight No" flight_no,
  Origin origin, "Origin City" origin_city, "Origin Country" origin_country, Dest dest, "Dest City" dest_city,
  "Dest Country" dest_country, strptime("Booking Date",'%m/%d/%Y')::date booking_date,
  strptime("Flight Date",'%m/%d/%Y')::date flight_date, "Class" cabin_class, Channel channel, Payment payment_type, Fare fare, Bags bags,
  "Delay Min" delay_minutes, Rating rating
from airline_bookings_raw;

--@ marts | passenger_key | nationality>country_codes
create table dim_passenger as
select row_number() over (order by passenger_id,loyalty_tier) passenger_key, *
from (select distinct passenger_id, passenger_name, gender, age, nationality, loyalty_tier from stg_bookings);

--@ marts | airline_id |
create table dim_airline as
select row_number() over (order by carrier_code) airline_id, *
from (select distinct carrier_code, airline_name from stg_bookings);

--@ marts | airport_id | country_code>country_codes
create table dim_airport as
select row_number() over (order by iata) airport_id, a.*, name country_name, region
from (select origin iata, origin_city city, origin_country country_code from stg_bookings union select dest, dest_city, dest_country
  from stg_bookings) a left join country_codes on alpha_2=country_code;

--@ marts | route_id | origin>dim_airport:iata, dest>dim_airport:iata
create table dim_route as
select distinct sk(origin,dest) route_id, origin, dest, origin_country<>dest_country is_international
from stg_bookings;

--@ marts | class_id |
create table dim_class as select row_number() over (order by cabin_class) class_id, * from (select distinct cabin_class from stg_bookings);

--@ marts | id |
create table dim_sales_channel as
select row_number() over (order by channel,payment_type) id, *
from (select distinct channel, payment_type from stg_bookings);

--@ marts | date_id |
create table dim_dates as
select ymd(d) date_id, d full_date, day(d) as day, month(d) as month, quarter(d) as quarter, year(d) as year, dayname(d) weekday
from (select flight_date d from stg_bookings union select booking_date from stg_bookings) order by 1;

--@ marts | booking_ref | passenger_key>dim_passenger, airline_id>dim_airline, departure_airport_id>dim_airport,
--@   arrival_airport_id>dim_airport, route_id>dim_route, class_id>dim_class, channel_id>dim_sales_channel, booking_date_id>dim_dates,
--@   flight_date_id>dim_dates
create table fact_bookings as
select booking_ref, passenger_key, airline_id, o.airport_id departure_airport_id, z.airport_id arrival_airport_id,
  sk(origin,dest) route_id, class_id, c.id channel_id, ymd(booking_date) booking_date_id, ymd(flight_date) flight_date_id, flight_no,
  fare, bags, delay_minutes, rating
from stg_bookings join dim_passenger using(passenger_id,loyalty_tier) join dim_airline using(carrier_code)
join dim_class using(cabin_class) join dim_sales_channel c using(channel,payment_type) join dim_airport o on o.iata=origin
join dim_airport z on z.iata=dest;

--@ marts | booking_ref | passenger_id>dim_passenger:passenger_id, carrier_code>dim_airline:carrier_code, from_airport>dim_airport:iata,
--@   to_airport>dim_airport:iata, flight_date>dim_dates:full_date
create table tbl_analytics as
select booking_ref, passenger_id, passenger_name, age, loyalty_tier, carrier_code, airline_name, o.iata from_airport, o.city from_city,
  z.iata to_airport, z.city to_city, full_date flight_date, fare, bags, delay_minutes, rating
from fact_bookings join dim_passenger using(passenger_key) join dim_airline using(airline_id)
join dim_airport o on o.airport_id=departure_airport_id join dim_airport z on z.airport_id=arrival_airport_id
join dim_dates on date_id=flight_date_id;

--@ marts | airline_name | airline_name>dim_airline:airline_name
create table airline_scorecard as
select airline_name, count(*) bookings, round(avg(delay_minutes),1) avg_delay, round(avg(rating),2) avg_rating
from fact_bookings join dim_airline using(airline_id) group by 1;

--@ marts | route_id | route_id>dim_route
create table top_routes as
select route_id, origin||' - '||dest route_label, count(*) passengers, round(sum(fare),2) revenue,
  row_number() over (order by sum(fare) desc) rnk
from fact_bookings join dim_route using(route_id) group by 1,2 order by rnk limit 25;

--@ marts | full_date+class_id | full_date>dim_dates:full_date, class_id>dim_class
create table daily_revenue as
select full_date, class_id, count(*) n_bookings, round(sum(fare),2) revenue
from fact_bookings join dim_dates on date_id=booking_date_id group by all;

--@ marts | year+month |
create table kpi_monthly as
select year, month, count(*) total_bookings, count(distinct passenger_key) unique_passengers, round(avg(fare),2) avg_fare
from fact_bookings join dim_dates on date_id=flight_date_id group by all;
