-- E-commerce: base, staging, intermediate and marts with natural ids, two seeds, a snapshot, a date spine and one big table. The order
-- loader writes some rows twice; staging drops test customers and casts Stripe's text order reference.
-- Categories, warehouses and promo codes have no mart; returns skip staging. The seeds count as raw and the snapshot as staging.

--@ raw | iso2 |
create table country_codes as
select nth(i,'US,CA,GB,DE,FR,NL,AU,NZ,SE,NO,JP,MX,ES,IT') iso2,
  nth(i,'United States,Canada,United Kingdom,Germany,France,Netherlands,Australia,New Zealand,Sweden,Norway,Japan,Mexico,Spain,Italy')
  country_name, nth(i,'NA,NA,EMEA,EMEA,EMEA,EMEA,APAC,APAC,EMEA,EMEA,APAC,NA,EMEA,EMEA') region
from range(1,15) t(i);

--@ raw | code |
create table promo_codes as
select nth(i,'WELCOME10,SPRING15,SUMMER20,BF30,VIP25,FREESHIP,STAFF50') code, [10,15,20,30,25,0,50][i] pct_off,
  nth(i,'email,social,social,paid,email,site,internal') channel
from range(1,8) t(i);

--@ raw | id | country>country_codes, referred_by>raw_customers
create table raw_customers as
select i::int id, forename(i) first_name, surname(i) last_name, lower(forename(i))||i||case when i%131=0 then '@test.com'
  else '@mail.com' end email, one_of(i,1,'US,US,US,US,CA,GB,DE,FR,AU,SE') country,
  case when i>30 and r(i,2)<.12 then rint(i,3,1,i-1) end referred_by, ts(date '2022-06-01'+(i//8)::int,i,4) created_at
from range(1,1501) t(i);

--@ raw | id | parent_id>raw_categories
create table raw_categories as
select i::int id, nth(i,'Camping,Apparel,Climbing,Tents,Jackets,Ropes,Stoves,Boots,Harnesses,Sleeping bags,Socks,Helmets') as name,
  case when i>3 then (1+(i-1)%3)::int end parent_id
from range(1,13) t(i);

--@ raw | id | category_id>raw_categories
create table raw_products as
select i::int id, 'TH-'||(1000+i*7) sku, one_of(i,1,'Alpine,Ridge,Summit,Trail,Canyon')||' '||one_of(i,2,'Lite,Pro,Classic,XT')||' '
  ||i as name, rint(i,3,4,12) category_id, rint(i,4,9,300)*100+99 price_cents, rint(i,5,80,4000) weight_g, r(i,6)<.9 active
from range(1,121) t(i);

--@ raw | id | country>country_codes
create table raw_warehouses as
select i::int id, nth(i,'Reno,Columbus,Rotterdam,Sydney,Toronto') as name, nth(i,'US,US,NL,AU,CA') country
from range(1,6) t(i);

create table _o as
select (10000+i)::int id, scatter(i,'cu',1500) user_id, ts(date '2023-01-01'+(i*540//4000)::int,i,1) created_at,
  one_of(i,2,'completed,completed,completed,completed,shipped,cancelled,returned') status,
  case when r(i,3)<.2 then one_of(i,4,'WELCOME10,SPRING15,SUMMER20,BF30,VIP25,FREESHIP') end discount_code
from range(1,4001) t(i);

--@ raw | id | user_id>raw_customers, discount_code>promo_codes
create table raw_orders as
select *, created_at+interval 1 day _loaded_at
from _o
union all select *, created_at+interval 3 day
from _o where r(id,9)<.02;

--@ raw | id | order_id>raw_orders, product_id>raw_products
create table raw_order_items as
select row_number() over(order by o.id,k)::int id, o.id order_id, scatter(o.id*10+k,'p',120) product_id, rint(o.id*10+k,2,1,3) qty
from _o o, range(1,5) t(k) where k<=rint(o.id,'n',1,4);

--@ raw | id | metadata_order_ref>raw_orders
create table raw_stripe_charges as
select 'ch_'||left(md5(order_id||'-'||k),20) id, order_id::varchar metadata_order_ref, sum(qty*price_cents) amount, 'usd' currency,
  case k when 1 then 'succeeded' else 'failed' end status, one_of(order_id,3,'card,card,card,paypal,klarna') payment_method,
  epoch(o.created_at)::bigint created
from raw_order_items join raw_products p on p.id=product_id join _o o on o.id=order_id, range(1,3) t(k)
where o.status<>'cancelled' and (k=1 or r(order_id,5)<.07) group by order_id,k,o.created_at;

--@ raw | id | order_id>raw_orders, origin_id>raw_warehouses
create table raw_shipments as
select row_number() over(order by id)::int id, id order_id, scatter(id,'w',5) origin_id, one_of(id,6,'UPS,DHL,USPS') carrier,
  '1Z'||upper(left(md5(id::varchar),12)) tracking_number, created_at+to_hours(rint(id,7,6,90)) shipped_at
from _o where status<>'cancelled';

--@ raw | id | line_item_id>raw_order_items
create table raw_returns as
select row_number() over(order by i.id)::int id, i.id line_item_id, one_of(i.id,1,'size,damaged,changed mind') reason,
  created_at::date+rint(i.id,2,5,30) returned_on
from raw_order_items i join _o o on o.id=order_id where status='returned' and r(i.id,3)<.7;

--@ base | customer_id | country_code>country_codes, referrer_id>stg_shop__customers
create table base_shop__customers as
select id customer_id, first_name, last_name, email, country country_code, referred_by referrer_id, created_at,
  email like '%@test.com' is_test
from raw_customers;

--@ base | order_id | customer_id>stg_shop__customers, discount_code>promo_codes
create table base_shop__orders as
select id order_id, user_id customer_id, created_at ordered_at, status, discount_code, _loaded_at
from raw_orders qualify row_number() over(partition by id order by _loaded_at desc)=1;

--@ staging | customer_id | country_code>country_codes, referrer_id>stg_shop__customers
create table stg_shop__customers as
select * exclude(is_test), first_name||' '||last_name full_name
from base_shop__customers where not is_test;

--@ staging | order_id | customer_id>stg_shop__customers, promo_code>promo_codes
create table stg_shop__orders as
select order_id, customer_id, ordered_at, ordered_at::date order_date, status order_status, discount_code promo_code
from base_shop__orders where customer_id not in (select customer_id from base_shop__customers where is_test);

--@ staging | order_item_id | order_id>stg_shop__orders, product_id>stg_shop__products
create table stg_shop__order_items as select id order_item_id, order_id, product_id, qty quantity from raw_order_items;

--@ staging | product_id | category_id>stg_shop__categories
create table stg_shop__products as
select id product_id, sku, name product_name, category_id, (price_cents/100)::decimal(16,2) price, active is_active
from raw_products;

--@ staging | category_id | parent_category_id>stg_shop__categories
create table stg_shop__categories as select id category_id, name category_name, parent_id parent_category_id from raw_categories;

--@ staging | payment_id | order_id>stg_shop__orders
create table stg_stripe__payments as
select id payment_id, metadata_order_ref::int order_id, amount/100 amount, status payment_status, payment_method,
  make_timestamp(created*1000000) paid_at
from raw_stripe_charges;

--@ staging | warehouse_id | country_code>country_codes
create table stg_wms__warehouses as select id warehouse_id, name warehouse_name, country country_code from raw_warehouses;

--@ staging | shipment_id | order_id>stg_shop__orders, warehouse_id>stg_wms__warehouses
create table stg_wms__shipments as
select id shipment_id, order_id, origin_id warehouse_id, carrier, tracking_number, shipped_at
from raw_shipments;

--@ staging | dbt_scd_id | category_id>stg_shop__categories
create table products_snapshot as
select p.* replace((price*(1-.05*k))::decimal(16,2) as price), md5(product_id||'|'||k) dbt_scd_id,
  timestamp '2024-03-01'-to_days(k::int*150) dbt_updated_at, dbt_updated_at dbt_valid_from,
  case when k>0 then dbt_updated_at+interval 150 day end dbt_valid_to
from stg_shop__products p, range(3) t(k) where r(product_id,'s')<[1,.35,.1][k+1];

--@ intermediate | order_item_id | order_id>stg_shop__orders, product_id>stg_shop__products, customer_id>stg_shop__customers
create table int_order_items_priced as
select i.*, customer_id, order_date, price unit_price, quantity*price gross_amount,
  round(quantity*price*coalesce(pct_off,0)/100,2) discount_amount
from stg_shop__order_items i join stg_shop__orders using(order_id) join stg_shop__products using(product_id)
left join promo_codes on code=promo_code;

--@ intermediate | order_id | order_id>stg_shop__orders
create table int_payments_pivoted_to_orders as
select order_id, sum(if(payment_method='card',amount,0)) card_amount, sum(if(payment_method<>'card',amount,0)) other_amount,
  sum(amount) total_paid
from stg_stripe__payments where payment_status='succeeded' group by 1;

--@ intermediate | customer_id | customer_id>stg_shop__customers, first_order_id>stg_shop__orders
create table int_customer_order_history as
select customer_id, min(order_id) first_order_id, min(order_date) first_order_date, max(order_date) last_order_date,
  count(*) number_of_orders
from stg_shop__orders group by 1;

--@ marts | date_day |
create table all_dates as
select date '2023-01-01'+i::int date_day, date_trunc('month',date_day)::date month_start, isodow(date_day) day_of_week,
  week(date_day) week_of_year
from range(731) t(i);

--@ marts | customer_id | country_code>country_codes, referrer_id>customers, first_order_id>orders
create table customers as
select customer_id, full_name, email, country_code, region, referrer_id, first_order_id, first_order_date,
  coalesce(number_of_orders,0) number_of_orders
from stg_shop__customers left join int_customer_order_history using(customer_id) left join country_codes on iso2=country_code;

--@ marts | product_id | category_id>stg_shop__categories
create table products as
select p.*, c.category_name, d.category_name department
from stg_shop__products p join stg_shop__categories c using(category_id) join stg_shop__categories d on d.category_id=c.parent_category_id;

--@ marts | order_id | customer_id>customers, promo_code>promo_codes, order_date>all_dates, fulfilled_from>stg_wms__warehouses
create table orders as
select o.*, warehouse_id fulfilled_from, shipped_at, card_amount, total_paid, row_number() over(partition by customer_id
  order by ordered_at) customer_order_number
from stg_shop__orders o left join int_payments_pivoted_to_orders using(order_id) left join stg_wms__shipments using(order_id);

--@ marts | order_item_id | order_id>orders, product_id>products, customer_id>customers, order_date>all_dates
create table order_items as select *, gross_amount-discount_amount net_amount from int_order_items_priced;

--@ marts | return_id | order_item_id>order_items, order_id>orders, product_id>products, return_date>all_dates
create table returns as
select x.id return_id, order_item_id, order_id, product_id, reason, returned_on return_date, net_amount refund_amount
from raw_returns x join order_items on order_item_id=line_item_id;

--@ marts | order_item_id | order_id>orders, product_id>products, customer_id>customers, order_date>all_dates,
--@   category_id>stg_shop__categories, customer_country>country_codes, promo_code>promo_codes
create table obt_sales as
select i.*, order_status, promo_code, full_name customer_name, country_code customer_country, region, product_name, category_id,
  category_name, department
from order_items i join orders using(order_id) join customers c on c.customer_id=i.customer_id join products using(product_id);

--@ marts | date_day | date_day>all_dates
create table rpt_daily_revenue as
select date_day, count(order_id) orders, count(distinct customer_id) customers, coalesce(sum(total_paid),0) revenue
from all_dates left join orders on order_date=date_day where date_day<'2024-07-01' group by 1;

--@ marts | customer_id | customer_id>customers
create table rpt_customer_rfm as
select customer_id, date '2024-07-01'-max(order_date) recency, count(*) frequency, sum(total_paid) monetary,
  ntile(5) over(order by max(order_date),customer_id) r_score, ntile(5) over(order by count(*),customer_id) f_score
from orders group by 1;

--@ marts | product_a+product_b | product_a>products, product_b>products
create table rpt_bought_together as
select a.product_id product_a, b.product_id product_b, count(*) times
from order_items a join order_items b on a.order_id=b.order_id and a.product_id<b.product_id group by all having count(*)>=4;
