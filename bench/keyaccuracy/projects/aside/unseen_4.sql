-- Online marketplace; raw, staging, intermediate, marts with natural keys. A customer_id is issued per order; dim_customers is per person
-- (customer_unique_id). Two categories have no translation. Zip prefixes have no defining table before stg_geolocation.

select setseed(0.11);

create table z as
select i, 1000+i*151+any_int(0,90) zip, any_of('sao paulo|campinas|curitiba|recife|salvador|niteroi|santos|natal|belem') city,
  any_of('SP|SP|SP|RJ|MG|PR|BA|RS|PE') st
from range(1,601) r(i);

--@ raw |  |
create table raw_geolocation as
select zip geolocation_zip_code_prefix, -30+random()*25 geolocation_lat, -55+random()*18 geolocation_lng, city geolocation_city,
  st geolocation_state
from z, range(6) where i%70<>0 and random()<.8;

--@ raw | customer_id |
create table raw_customers as
select hashed_id('c',k) customer_id, hashed_id('u',if(random()<.07,any_int(1,k),k)) customer_unique_id, zip customer_zip_code_prefix,
  city customer_city, st customer_state
from (select range k, any_skewed(600) i from range(1,5001)) join z using(i) order by 1;

--@ raw | seller_id |
create table raw_sellers as
select hashed_id('s',k) seller_id, zip seller_zip_code_prefix, city seller_city, st seller_state
from (select range k, any_skewed(600) i from range(1,221)) join z using(i);

--@ raw | product_category_name |
create table raw_category_translation as
select in_turn('beleza|esporte|moveis|informatica|brinquedos|relogios|telefonia|automotivo|bebes|papelaria|jardim|livros',
    i) product_category_name, in_turn('beauty|sports|furniture|computers|toys|watches|phones|auto|baby|stationery|garden|books',
    i) product_category_name_english
from range(1,13) r(i);

--@ raw | product_id | product_category_name>raw_category_translation
create table raw_products as
select hashed_id('p',i) product_id,
  maybe(.98,if(i%300=0,any_of('pc_gamer|cozinha'),
      any_of('beleza|esporte|moveis|informatica|brinquedos|relogios|telefonia|automotivo|bebes|papelaria|jardim|livros')))
  product_category_name, any_int(10,70) product_name_lenght, any_skewed(9) product_photos_qty, any_skewed(200)*50 product_weight_g,
  any_int(10,90) product_length_cm
from range(1,1401) r(i);

--@ raw | order_id | customer_id>raw_customers
create table raw_orders as
select hashed_id('o',i) order_id, hashed_id('c',i) customer_id, s order_status, t order_purchase_timestamp,
  t+to_minutes(any_int(5,900)) order_approved_at, if(s='delivered',t+to_hours(any_int(48,600)),null) order_delivered_customer_date,
  (t::date+any_int(12,30)::int)::timestamp order_estimated_delivery_date
from (select range i, any_time('2017-01-05',590) t, if(random()<.95,'delivered',any_of('shipped|canceled|invoiced')) s from range(1,5001));

--@ raw | order_id+order_item_id | order_id>raw_orders, product_id>raw_products, seller_id>raw_sellers
create table raw_order_items as
select hashed_id('o',i) order_id, j order_item_id, hashed_id('p',p) product_id, hashed_id('s',1+p*7%220) seller_id,
  any_amount(8,500) price, any_amount(6,60) freight_value
from (select i, unnest(range(1,n+1)) j, p from (select range i, if(random()<.87,1,any_int(2,4)) n, any_skewed(1400) p from range(1,5001)
    where range%130<>0));

--@ raw | order_id+payment_sequential | order_id>raw_orders
create table raw_order_payments as
select hashed_id('o',i) order_id, j payment_sequential,
  if(j>1,'voucher',any_of('credit_card|credit_card|boleto|debit_card')) payment_type, any_skewed(10) payment_installments,
  any_amount(15,600) payment_value
from range(1,5001) a(i), range(1,3) b(j) where j=1 or i%23=0;

--@ raw | review_id+order_id | order_id>raw_orders
create table raw_order_reviews as
select hashed_id('r',if(i%160=0,i-1,i)) review_id, hashed_id('o',if(i%211=0,i-7,i)) order_id, 6-any_skewed(5) review_score,
  maybe(.4,any_of('otimo|recomendo|chegou atrasado|bom produto')) review_comment_message, any_date('2017-01-20',600) review_creation_date
from range(1,4901) r(i);

--@ staging | zip_code_prefix |
create table stg_geolocation as
select geolocation_zip_code_prefix zip_code_prefix, avg(geolocation_lat) latitude, avg(geolocation_lng) longitude,
  min(geolocation_city) city, min(geolocation_state) state
from raw_geolocation group by 1;

--@ staging | customer_id | zip_code_prefix>stg_geolocation
create table stg_customers as
select customer_id, customer_unique_id, customer_zip_code_prefix zip_code_prefix, customer_city city, customer_state state
from raw_customers;

--@ staging | seller_id | zip_code_prefix>stg_geolocation
create table stg_sellers as select seller_id, seller_zip_code_prefix zip_code_prefix, seller_city city, seller_state state from raw_sellers;

--@ staging | category_name |
create table stg_category_translation as
select product_category_name category_name, product_category_name_english category_name_en
from raw_category_translation;

--@ staging | product_id | category_name>stg_category_translation
create table stg_products as
select product_id, product_category_name category_name, product_photos_qty photos_qty, product_weight_g weight_g,
  product_length_cm length_cm
from raw_products;

--@ staging | order_id | customer_id>stg_customers
create table stg_orders as
select order_id, customer_id, order_status, order_purchase_timestamp purchased_at, order_approved_at approved_at,
  order_delivered_customer_date delivered_at, order_estimated_delivery_date estimated_delivery_at
from raw_orders;

--@ staging | order_item_key | order_id>stg_orders, product_id>stg_products, seller_id>stg_sellers
create table stg_order_items as select sk(order_id||'-'||order_item_id) order_item_key, * from raw_order_items;

--@ staging | order_id+payment_sequential | order_id>stg_orders
create table stg_payments as select * rename(payment_value as amount) from raw_order_payments;

--@ staging | review_id | order_id>stg_orders
create table stg_reviews as
select review_id, order_id, review_score, review_creation_date review_date
from raw_order_reviews qualify row_number() over(partition by review_id order by order_id)=1;

--@ intermediate | order_id | order_id>stg_orders
create table int_order_payments as
select order_id, sum(amount) total_paid, count(*) payment_count, max(payment_installments) max_installments
from stg_payments group by 1;

--@ intermediate | order_id | order_id>stg_orders
create table int_order_items_agg as
select order_id, count(*) item_count, sum(price) items_value, sum(freight_value) freight_value
from stg_order_items group by 1;

--@ intermediate | order_id | customer_id>stg_customers
create table int_orders_enriched as
select o.*, customer_unique_id, total_paid, item_count, items_value, date_diff('day',purchased_at,delivered_at) delivery_days
from stg_orders o join stg_customers using(customer_id) left join int_order_payments using(order_id)
left join int_order_items_agg using(order_id);

--@ marts | customer_unique_id | zip_code_prefix>stg_geolocation
create table dim_customers as
select customer_unique_id, arg_max(zip_code_prefix,purchased_at) zip_code_prefix, arg_max(city,purchased_at) city,
  arg_max(state,purchased_at) state, min(purchased_at)::date first_order_date, count(*) lifetime_orders
from stg_customers join stg_orders using(customer_id) group by 1;

--@ marts | product_id | category_name>stg_category_translation
create table dim_products as
select p.*, coalesce(category_name_en,'unknown') category
from stg_products p left join stg_category_translation using(category_name);

--@ marts | seller_id | zip_code_prefix>stg_geolocation
create table dim_sellers as select s.*, latitude, longitude from stg_sellers s left join stg_geolocation using(zip_code_prefix);

--@ marts | date_day |
create table dim_dates as
select d date_day, year(d) year_number, month(d) month_number, dayname(d) day_name, isodow(d)>5 is_weekend
from days('2016-01-01','2018-12-31');

--@ marts | order_id | customer_id>stg_customers, customer_unique_id>dim_customers, order_date>dim_dates
create table fct_orders as select *, purchased_at::date order_date, delivered_at>estimated_delivery_at is_late from int_orders_enriched;

--@ marts | order_item_key | order_id>fct_orders, product_id>dim_products, seller_id>dim_sellers, customer_unique_id>dim_customers,
--@   order_date>dim_dates
create table fct_order_items as
select i.*, customer_unique_id, purchased_at::date order_date
from stg_order_items i join int_orders_enriched using(order_id);

--@ marts | customer_unique_id | customer_unique_id>dim_customers
create table mart_customer_rfm as
select customer_unique_id, date '2018-09-01'-max(order_date) recency_days, count(*) frequency, sum(total_paid) monetary,
  ntile(5) over(order by sum(total_paid)) m_score
from fct_orders where order_status='delivered' group by 1;

--@ marts | seller_id | seller_id>dim_sellers
create table mart_seller_performance as
select seller_id, count(distinct order_id) orders, sum(price) revenue, avg(review_score) avg_review_score
from fct_order_items left join stg_reviews using(order_id) group by 1;

--@ marts | order_date | order_date>dim_dates
create table mart_daily_revenue as
select order_date, count(*) orders, sum(total_paid) revenue, avg(delivery_days) avg_delivery_days
from fct_orders group by 1;
