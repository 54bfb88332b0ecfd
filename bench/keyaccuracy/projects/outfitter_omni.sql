-- An outdoor retailer's production project: a web shop and a till system loaded by a connector, staged by source, unioned in intermediate
-- models; snapshots; marts keyed on md5(source, id); a help desk.
-- Keys: rpt_sales_vs_target extends the targets seed at its own grain: lineage. A snapshot is a copy: its own id is no key, and its other
-- ids refer to the layer that it copies. The unioned models are copies of both sources, so their own ids are lineage, and they define the
-- unioned entity for other intermediate models; source_customer_id in them mixes two systems and is labelled with source_system as a pair.
-- The till refers to web variants by SKU (a few old SKUs are missing) and tickets to web customers by email and web orders by name. Staff
-- have no mart. Locations are a seed that is never staged.

create macro synced() as timestamp '2025-03-01 05:12:44';

--@ raw | location_code |
create table seed_locations as
from (values ('WEB','Online store',null),('DEN01','Denver','CO'),('BLD01','Boulder','CO'),('SLC01','Salt Lake City','UT'),
    ('BZN01','Bozeman','MT'),('BND01','Bend','OR')) t(location_code,location_name,state);

--@ raw | location_code+month | location_code>seed_locations
create table seed_sales_targets as
select location_code, make_date(2024,m::int,1) as month, ri(location_code,m,20,90)*1000 as target
from seed_locations, range(1,13) t(m);

--@ raw | id |
create table webshop_product as
select 7100000000+i*32768 id, pick(i,'a',['Alpine','Ridge','Canyon','Tundra','Summit','River','Mesa'])||' '||pick(i,'b',
    ['Jacket','Fleece','Pant','Boot','Tee','Pack'])||' '||ri(i,'v',1,4) title,
  pick(i,'ve',['House','Larkspur','Ptarmigan','Granite Co']) vendor, if(u(i,'s')<.12,'archived','active') status, synced() _fivetran_synced
from range(1,71) t(i);

--@ raw | id | product_id>webshop_product
create table webshop_product_variant as
select 41000000000+(i*4+k)*32768 id, 7100000000+i*32768 product_id, 'OF-'||(1000+i)||'-'||['S','M','L','XL'][k+1] sku,
  ['S','M','L','XL'][k+1] option_1, k+1 as position, ri(i,'pr',20,260)-0.01 price, synced() _fivetran_synced
from range(1,71) t(i), range(4) s(k) where k<ri(i,'n',1,5);

--@ raw | id |
create table webshop_customer as
select 5500000000+i*9173 id, lower(fname(i)||'.'||lname(i))||i||'@example.com' email, fname(i) first_name, lname(i) last_name,
  u(i,'mk')<.5 accepts_marketing, timestamp '2022-01-01'+to_minutes(i*500) created_at, u(i,'del')<.015 _fivetran_deleted,
  synced() _fivetran_synced
from range(1,1901) t(i);

--@ raw | id | customer_id>webshop_customer
create table webshop_order as
select 4800000000+i*65537 id, '#'||(1000+i) as name, 1000+i order_number,
  case when u(i,'g')>.06 then 5500000000+skew(i,'c',1900)*9173 end customer_id,
  timestamp '2024-01-01'+to_minutes(i*145+ri(i,'m',0,100)) created_at,
  pick(i,'fs',['paid','paid','paid','paid','paid','refunded','pending']) financial_status, i%173=0 test, synced() _fivetran_synced
from range(1,3601) t(i);

create temp table vv as select row_number() over (order by id) n, count(*) over () c, * from webshop_product_variant;

--@ raw | id | order_id>webshop_order, product_id>webshop_product, variant_id>webshop_product_variant, sku>webshop_product_variant:sku
create table webshop_order_line as
select 12000000000+order_number*40+k id, o.id order_id, product_id, v.id variant_id, sku, k+1 as index, skew(o.id+k,'q',3) quantity, price
from (select *, skew(id+k,'v',(select count(*) from vv)) n from webshop_order, range(3) t(k) where k<skew(id,'nl',3)) o join vv v using(n)
order by 1;

--@ raw | member_id | home_store>seed_locations
create table pos_members as
select i::int member_id, upper(lname(i+5000)||', '||fname(i+5000)) member_name, '555-'||ri(i,'ph',1000000,9999999) phone,
  pick(i,'hs',['DEN01','BLD01','SLC01','BZN01','BND01']) home_store, date '2019-01-01'+i::int*2 joined
from range(1,801) t(i);

--@ raw | staff_no | store>seed_locations, supervisor>pos_staff
create table pos_staff as
select i::int staff_no, fname(i+9000)||' '||lname(i+9000) as name, ['DEN01','BLD01','SLC01','BZN01','BND01'][(i-1)%5+1] store,
  case when i>5 then ((i-1)%5+1)::int end supervisor
from range(1,33) t(i);

--@ raw | receipt_id | member_id>pos_members, cashier>pos_staff, store>seed_locations
create table pos_receipts as
select i::int receipt_id, case when u(i,'m')<.55 then skew(i,'mm',800) end member_id, staff_no cashier, store, ri(i,'reg',1,3) register,
  timestamp '2024-01-02 09:00:00'+to_days((i//8)::int)+to_minutes(ri(i,'t',0,540)) sold_at, (u(i,'vo')<.02)::int voided
from range(1,2801) t(i) join pos_staff on staff_no=ri(i,'st',3,32) order by 1;

--@ raw | receipt_id+line_no | receipt_id>pos_receipts, item_code>webshop_product_variant:sku
create table pos_receipt_lines as
select receipt_id, k+1 line_no, if(u(receipt_id*5+k,'old')<.01,'OLD-'||ri(receipt_id,'o',1,9),sku) item_code,
  skew(receipt_id*5+k,'q',3) qty, (price*100)::int unit_cents
from (select *, ri(receipt_id*5+k,'v',1,(select count(*) from vv)-12) n from pos_receipts, range(4) t(k) where k<skew(receipt_id,'nl',4))
join vv using(n) order by 1,2;

--@ raw | id | requester_email>webshop_customer:email, order_ref>webshop_order:name
create table helpdesk_ticket as
select 300+row_number() over (order by o.id) id, if(u(o.id,'oe')<.14,'someone'||order_number||'@example.org',email) requester_email,
  case when u(o.id,'or')<.7 then o.name end order_ref, pick(o.id,'tp',['shipping','sizing','return','warranty']) topic,
  o.created_at+to_hours(ri(o.id,'h',5,200)) created_at, case when u(o.id,'cs')<.4 then ri(o.id,'c2',1,5) end csat
from webshop_order o join webshop_customer c on c.id=customer_id where u(o.id,'tk')<.13;

--@ staging | product_id |
create table stg_webshop__products as select id::varchar product_id, title product_title, vendor, status from webshop_product;

--@ staging | variant_id | product_id>stg_webshop__products
create table stg_webshop__variants as
select id::varchar variant_id, product_id::varchar product_id, sku, option_1 size, price
from webshop_product_variant;

--@ staging | customer_id |
create table stg_webshop__customers as
select id::varchar customer_id, email, first_name||' '||last_name full_name, accepts_marketing, created_at
from webshop_customer where not _fivetran_deleted;

--@ staging | order_id | customer_id>stg_webshop__customers
create table stg_webshop__orders as
select id::varchar order_id, name order_name, customer_id::varchar customer_id, created_at ordered_at, financial_status
from webshop_order where not test;

--@ staging | order_line_id | order_id>stg_webshop__orders, product_id>stg_webshop__products, variant_id>stg_webshop__variants,
--@   sku>stg_webshop__variants:sku
create table stg_webshop__order_lines as
select id::varchar order_line_id, order_id::varchar order_id, product_id::varchar product_id, variant_id::varchar variant_id, sku,
  quantity, price unit_price
from webshop_order_line;

--@ staging | customer_id | home_location_code>seed_locations
create table stg_pos__customers as
select member_id::varchar customer_id, member_name full_name, phone, home_store home_location_code, joined::timestamp created_at
from pos_members;

--@ staging | employee_id | location_code>seed_locations, manager_employee_id>stg_pos__employees
create table stg_pos__employees as
select staff_no employee_id, name employee_name, store location_code, supervisor manager_employee_id
from pos_staff;

--@ staging | order_id | customer_id>stg_pos__customers, cashier_id>stg_pos__employees, location_code>seed_locations
create table stg_pos__orders as
select receipt_id::varchar order_id, member_id::varchar customer_id, cashier cashier_id, store location_code, register register_number,
  sold_at ordered_at
from pos_receipts where voided=0;

--@ staging | order_line_id | order_id>stg_pos__orders, sku>stg_webshop__variants:sku
create table stg_pos__order_lines as
select receipt_id||'-'||line_no order_line_id, receipt_id::varchar order_id, item_code sku, qty quantity,
  (unit_cents/100)::decimal(10,2) unit_price
from pos_receipt_lines;

--@ staging | ticket_id | requester_email>stg_webshop__customers:email, order_name>stg_webshop__orders:order_name
create table stg_helpdesk__tickets as
select id ticket_id, requester_email, order_ref order_name, topic, created_at, csat
from helpdesk_ticket;

--@ snapshot | dbt_scd_id | product_id>stg_webshop__products
create table snap_variant_prices as
with v as (select *, skew(variant_id,'nv',3) n from stg_webshop__variants)
select variant_id, product_id, sku, price-5*(n-1-k) price, sk(variant_id,k) dbt_scd_id,
  timestamp '2024-01-01 06:00:00'+to_days(k::int*120) dbt_updated_at, dbt_updated_at dbt_valid_from,
  case when k<n-1 then dbt_updated_at+interval 120 day end dbt_valid_to
from v, range(3) t(k) where k<n;

--@ snapshot | dbt_scd_id | home_store>seed_locations
create table pos_members_snapshot as
with v as (select *, 1+(u(member_id,'mv')<.09)::int n from pos_members)
select member_id, member_name, phone, if(k<n-1,'DEN01',home_store) home_store, joined, sk(member_id,k) dbt_scd_id,
  timestamp '2024-01-01 06:00:00'+to_days(k::int*200) dbt_updated_at, dbt_updated_at dbt_valid_from,
  case when k<n-1 then dbt_updated_at+interval 200 day end dbt_valid_to
from v, range(2) t(k) where k<n;

--@ intermediate | customer_key |
create table int_customers__unioned as
select sk(source_system,source_customer_id) customer_key, *
from (select 'webshop' source_system, customer_id source_customer_id, full_name, email, created_at from stg_webshop__customers union all
  select 'pos', customer_id, full_name, null, created_at from stg_pos__customers);

--@ intermediate | order_key | source_system+source_customer_id>int_customers__unioned:source_system+source_customer_id,
--@   location_code>seed_locations, cashier_id>stg_pos__employees
create table int_orders__unioned as
select sk(source_system,source_order_id) order_key, *
from (select 'webshop' source_system, order_id source_order_id, customer_id source_customer_id, 'WEB' location_code, null::int cashier_id,
    ordered_at from stg_webshop__orders union all select 'pos', order_id, customer_id, location_code, cashier_id, ordered_at
  from stg_pos__orders);

--@ intermediate | order_line_key | order_key>int_orders__unioned, sku>stg_webshop__variants:sku
create table int_order_lines__unioned as
select sk(source_system,order_line_id) order_line_key, sk(source_system,order_id) order_key, source_system, sku, quantity, unit_price
from (select 'webshop' source_system, order_line_id, order_id, sku, quantity, unit_price from stg_webshop__order_lines union all
  select 'pos', order_line_id, order_id, sku, quantity, unit_price from stg_pos__order_lines);

--@ marts | date_day |
create table dim_dates as
select d::date date_day, date_trunc('week',d)::date week_start, date_trunc('month',d)::date month_start,
  year(d+interval 11 month) fiscal_year, isodow(d)>5 is_weekend
from range(date '2022-01-01',date '2027-01-01',interval 1 day) t(d);

--@ marts | location_key |
create table dim_locations as select sk(location_code) location_key, *, location_code='WEB' is_online from seed_locations;

--@ marts | product_key | product_id>stg_webshop__products
create table dim_products as
select sk(sku) product_key, sku, variant_id, product_id, product_title, size, vendor, price current_price, status='active' is_active
from stg_webshop__variants join stg_webshop__products using(product_id);

--@ marts | order_key | customer_key>dim_customers, location_key>dim_locations, cashier_id>stg_pos__employees, order_date>dim_dates
create table fct_orders as
select order_key, o.source_system, source_order_id, customer_key, sk(location_code) location_key, cashier_id, ordered_at::date order_date,
  ordered_at, units, gross_sales
from int_orders__unioned o left join int_customers__unioned using(source_system,source_customer_id)
join (select order_key, sum(quantity)::int units, sum(quantity*unit_price) gross_sales from int_order_lines__unioned
  group by 1) using(order_key);

--@ marts | customer_key | first_order_key>fct_orders
create table dim_customers as
select c.*, arg_min(order_key,ordered_at) first_order_key, min(order_date) first_order_date, count(order_key) lifetime_orders,
  sum(gross_sales) lifetime_sales
from int_customers__unioned c left join fct_orders using(customer_key) group by all;

--@ marts | order_line_key | order_key>fct_orders, customer_key>dim_customers, location_key>dim_locations, product_key>dim_products,
--@   sku>dim_products:sku, order_date>dim_dates
create table fct_order_lines as
select order_line_key, order_key, customer_key, location_key, sk(sku) product_key, sku, order_date, quantity, unit_price,
  quantity*unit_price line_amount
from int_order_lines__unioned join fct_orders using(order_key);

--@ marts | ticket_id | customer_key>dim_customers, related_order_key>fct_orders, created_date>dim_dates
create table fct_support_tickets as
select ticket_id, customer_key, case when order_id is not null then sk('webshop',order_id) end related_order_key,
  t.created_at::date created_date, topic, csat
from stg_helpdesk__tickets t left join dim_customers on email=requester_email left join stg_webshop__orders using(order_name);

--@ marts | location_code+month | location_code>dim_locations:location_code
create table rpt_sales_vs_target as
select location_code, location_name, month, target, sum(gross_sales) actual, count(*) orders
from fct_orders join dim_locations using(location_key) join seed_sales_targets using(location_code)
where month=date_trunc('month',order_date) group by all;
